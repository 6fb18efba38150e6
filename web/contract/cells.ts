import type { Integer, Paging } from './common';
import type { Run, RunState } from './runs';

export type Chemistry = 'NCA' | 'NMC' | 'LFP' | 'other';

/** Currents are magnitudes. */
export interface CellLimits {
  min_voltage_v: number;
  max_voltage_v: number;
  max_charge_a: number;
  max_discharge_a: number;
  min_temperature_c: number;
  max_temperature_c: number;
}

/** As in a cell file. In a pack, the figures are those of one cell. */
export interface CellDefinition {
  format?: 1;
  name: string;
  description?: string;
  chemistry: Chemistry;
  rated_ah: number;
  nominal_voltage_v: number;
  min_voltage_v: number;
  max_voltage_v: number;
  max_charge_c_rate: number;
  max_discharge_c_rate: number;
  pulse_charge_c_rate?: number;
  pulse_discharge_c_rate?: number;
  min_temperature_c?: number;
  max_temperature_c?: number;
  requires_temperature_sensor?: boolean;
  /** Trip limits, where they are not the usual margin beyond the others. */
  trip?: Record<string, number>;
  series?: Integer;
  parallel?: Integer;
  dwt_temperature?: unknown;
}

/** A built-in type's name, a pack of them such as `ncr18650b-4s2p`, or a definition. */
export type CellChoice = string | CellDefinition;

/** A type with its defaults filled in. In a pack, the figures are those of the whole. */
export interface CellRatings {
  name: string;
  description: string;
  chemistry: Chemistry;
  series: Integer;
  parallel: Integer;
  rated_ah: number;
  nominal_voltage_v: number;
  requires_temperature_sensor: boolean;
  /** What a protocol may ask for. */
  operating: CellLimits;
  /** A profile is clamped to them. */
  pulse: { max_charge_a: number; max_discharge_a: number };
  /** A reading beyond one switches the channel off. A rack or a protocol may tighten them. */
  trip: CellLimits;
}

export interface Cell {
  /** Rises with each cell that is registered. */
  number: Integer;
  id: string;
  type: string;
  /** As it was written. */
  definition: Record<string, unknown>;
  notes: string;
  registered_utc_s: number;
  rated_ah: number;
  run_count: Integer;
  total_cycles: Integer;
  /** Its oldest run that is not over. */
  current_run: { id: Integer; channel: string; state: RunState } | null;
  /** From its newest sound checkpoint. */
  last_capacity: { capacity_ah: number; source: Run['source'] } | null;
}

export interface CellCapacity {
  run_id: Integer;
  cycle: Integer;
  /** With those of its earlier runs. */
  total_cycles: Integer;
  capacity_ah: number;
}

export interface CellHistory extends Cell {
  ratings: CellRatings;
  /** Oldest first. */
  runs: Pick<
    Run,
    | 'id' | 'name' | 'channel' | 'source' | 'cell' | 'cell_id' | 'rated_ah' | 'state' | 'reason' | 'cycles'
    | 'duration_s' | 'sample_count' | 'created_utc_s' | 'start_at_utc_s' | 'software_version'
  >[];
  /** From every sound checkpoint. */
  capacities: CellCapacity[];
}

export interface CellRoutes {
  /** Register a cell. */
  'POST /cells': { body: { id: string; type: CellChoice; notes?: string }; status: 201; reply: CellHistory };
  /** The registered cells. */
  'GET /cells': { query: Paging & { /** Text in the id, type or notes. */ search?: string }; reply: Cell[] };
  /** A cell with its history across runs. */
  'GET /cells/{id}': { reply: CellHistory };
  /** The built-in types of cell. */
  'GET /cell-types': { reply: CellDefinition[] };
  /** Check a type of cell, and give all its limits. Nothing is stored. */
  'POST /cell-types/check': { body: { type: CellChoice }; reply: CellRatings };
}
