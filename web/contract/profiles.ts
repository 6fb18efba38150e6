import type { CellChoice } from './cells';
import type { Reading } from './common';

/** As in a vehicle file. */
export interface VehicleDefinition {
  format?: 1;
  name: string;
  description?: string;
  /** As driven. */
  mass_kg: number;
  frontal_area_m2: number;
  drag_coefficient: number;
  rolling_coefficient: number;
  rated_power_kw: number;
  top_speed_kmh?: number;
  pack_energy_kwh: number;
  pack_layout?: string;
  wltc_class?: string;
  /** From 0.1 to 1. */
  drivetrain_efficiency?: number;
  max_regeneration_kw?: number;
  auxiliary_power_w?: number;
}

/** Equally long lists: at most 50,000 points over 12 hours. A power is the pack's, and positive power charges. */
export interface LoadTrace {
  name?: string;
  time_s: number[];
  speed_kmh?: number[];
  grade_pct?: number[];
  power_w?: number[];
}

export interface ProfileRequest {
  /** A built-in cycle, `wltc` for the vehicle's own class, or a trace. */
  cycle: string | LoadTrace;
  /** A built-in vehicle's name, or a definition. */
  vehicle: string | VehicleDefinition;
  cell?: CellChoice;
  /** A registered cell, instead of `cell`. */
  cell_id?: string;
  /** No drivetrain loss, regeneration limit or auxiliary load. */
  lossless?: boolean;
  grade_pct?: number;
  speed_cap_kmh?: number;
  /** Multiplies the power. */
  scale?: number;
}

/** Of one pass, before any clamping. Energies and peaks are magnitudes. */
export interface ProfileLoad {
  traction_wh: number;
  regeneration_wh: number;
  peak_discharge_w: number;
  peak_charge_w: number;
  /** Each holds until the next time; the last only marks the end. Positive power charges. */
  power_w: number[];
}

export interface Profile {
  name: string;
  duration_s: number;
  distance_km: number;
  /** The pack's energy over the cell's. */
  pack_to_cell_ratio: number;
  /** Among them what the cell's pulse limits would clamp. */
  warnings: string[];
  /** What was chosen or changed, such as the WLTC class. */
  notes: string[];
  time_s: number[];
  /** Empty for a trace of powers alone. */
  speed_kmh: number[];
  pack: ProfileLoad;
  cell: ProfileLoad;
  /** At the cell's nominal voltage. */
  c_rate: number[];
  pulse_charge_c_rate: number;
  pulse_discharge_c_rate: number;
  /** From the pack, less what is regenerated. */
  consumption_wh_per_km: Reading;
  /** On the pack's whole rated energy, without losses in its cells. */
  range_km: Reading;
}

export interface ProfileRoutes {
  /** The names of the built-in drive cycles. */
  'GET /drive-cycles': { reply: string[] };
  /** The built-in vehicles. */
  'GET /vehicles': { reply: VehicleDefinition[] };
  /** Work out what a cycle asks of a vehicle's pack and of one cell. */
  'POST /profiles': { body: ProfileRequest; reply: Profile };
  /** The same as the CSV of `cellbench profile`. By default it is the cell's. */
  'POST /profiles/csv': { query: { of?: 'cell' | 'pack' }; body: ProfileRequest; download: 'text/csv' };
  /** Read a table of speeds or powers as a trace. Nothing is stored. */
  'POST /profiles/trace': { query: { name?: string }; upload: true; reply: { trace: LoadTrace; warnings: string[] } };
}
