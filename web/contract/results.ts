import type { BenchEvent, Integer, Paging, Reading } from './common';
import type { EndOfLifeQuery } from './health';

export type Quantity = 'voltage_v' | 'current_a' | 'temperature_c' | 'ambient_c';

export interface Series extends Record<Quantity, { min: Reading[]; max: Reading[] }> {
  from_s: number;
  to_s: number;
  /** With `samples`, each minimum equals its maximum, and the nearest sample beyond either end is there too. */
  kind: 'envelopes' | 'samples';
  time_s: number[];
}

/** With no field, the whole run. */
export type TimeRange = { last_s?: number; from_s?: number; to_s?: number };

export interface Gap {
  id: Integer;
  start_s: number;
  end_s: number;
  cause: string;
  estimated_ah: number;
}

export interface StepResult {
  number: Integer;
  cycle: Integer;
  /** Whether it counts toward its cycle's totals. */
  in_cycle: boolean;
  checkpoint: Integer | null;
  type: string;
  text: string;
  path: string;
  chamber_c: Reading;
  start_s: number;
  end_s: number;
  /** Without pauses. */
  duration_s: number;
  charge_ah: number;
  discharge_ah: number;
  charge_wh: number;
  discharge_wh: number;
  gap_ah: number;
  clamped_wh: number;
  distance_km: Reading;
  start_voltage_v: Reading;
  end_voltage_v: Reading;
  max_temperature_c: Reading;
  start_soc_pct: Reading;
  /** Empty while it runs. */
  ended_by: string;
  interrupted: boolean;
}

export interface CycleResult {
  cycle: Integer;
  start_s: number;
  end_s: number;
  duration_s: number;
  charge_ah: number;
  discharge_ah: number;
  charge_wh: number;
  discharge_wh: number;
  coulombic_efficiency: Reading;
  energy_efficiency: Reading;
  gap_ah: number;
  max_temperature_c: Reading;
  interrupted: boolean;
}

export interface RunProtocol {
  version: Integer;
  utc_s: number;
  protocol: unknown;
  /** The same as JSON text, with its keys in their order. An amendment should start from this. */
  protocol_text: string;
  /** Those that were given. */
  parameters: Record<string, unknown>;
  files: Record<string, unknown>;
  /** The definition of the cell's type. */
  cell: unknown;
}

/** Marks that start within the same 400th of the range are given as one of them, with their `count`. */
export interface Marks {
  from_s: number;
  to_s: number;
  step_count: Integer;
  /** None if there are more than 400. */
  steps: Pick<StepResult, 'number' | 'cycle' | 'checkpoint' | 'type' | 'text' | 'start_s' | 'end_s' | 'ended_by'>[];
  /** At most 40, at round numbers. */
  cycles: { cycle: Integer; start_s: number }[];
  gaps: { count: Integer; start_s: number; end_s: number; duration_s: number; cause: string }[];
  checkpoints: {
    count: Integer;
    number: Integer;
    kind: string;
    start_s: number;
    end_s: number;
    capacity_ah: Reading;
    flag: string;
  }[];
  /** Warnings, alarms, pauses, resumptions and operators' notes. */
  events: ({ count: Integer; time_s: number } & Pick<BenchEvent, 'id' | 'kind' | 'severity' | 'message'>)[];
  /** From each `time_s` to the next, UTC runs with the run's time. */
  clock: { count: Integer; time_s: number; utc_s: number }[];
}

export interface SignalSeries {
  /** With over 3,000 records in the range, only some are read, into 100 points. A brief extreme can then be missed. */
  thinned: boolean;
  /** Each signal that was asked for, with the nearest record beyond either end. */
  series: Record<string, { time_s: number[]; min: Reading[]; max: Reading[] }>;
  /** Every signal as it stood at the range's end. */
  latest: Record<string, { time_s: number; value: Reading }>;
}

export interface CycleCurve {
  cycle: Integer;
  /** True if the cycle has over 2,000 steps or 2 million samples, and the rest is left out. */
  cut_short: boolean;
  /** A charge or a discharge, with the rests after it. None if no step counts toward that cycle. */
  legs: {
    direction: 'charge' | 'discharge' | 'rest';
    /** Since the cycle's start, without checkpoints. */
    time_s: number[];
    /** Since the leg's start, in its direction. */
    charge_ah: number[];
    voltage_v: number[];
  }[];
}

type Span = Omit<TimeRange, 'last_s'>;

export interface ResultRoutes {
  /** Each step's charge, energy and end. */
  'GET /runs/{id}/steps': { query: Paging; reply: StepResult[] };
  /** Each cycle's charge, energy and efficiencies. */
  'GET /runs/{id}/cycles': { query: Paging; reply: CycleResult[] };
  /** Every operator action, note, fault and recovery. `problems` are warnings and alarms. */
  'GET /runs/{id}/events': { query: Paging & { show?: 'all' | 'notes' | 'problems' }; reply: BenchEvent[] };
  /** The times without samples. */
  'GET /runs/{id}/gaps': { query: Paging; reply: Gap[] };
  /** Each version of the protocol, with its parameters, files and cell. */
  'GET /runs/{id}/protocols': { query: Paging; reply: RunProtocol[] };
  /** Minima and maxima over time, for plots. `prefer=samples` gives the samples themselves if `points` hold them. */
  'GET /runs/{id}/series': { query: TimeRange & { points?: Integer; prefer?: Series['kind'] }; reply: Series };
  /** The steps, cycles, gaps, checkpoints, problems and notes of a range, for plots. */
  'GET /runs/{id}/marks': { query: TimeRange; reply: Marks };
  /** One cycle's voltage against time and charge. It has about `points` points, which keep the voltage's extremes. */
  'GET /runs/{id}/cycle-curve': { query: { cycle: Integer; points?: Integer }; reply: CycleCurve };
  /** What the BMS and the extra thermometers said. */
  'GET /runs/{id}/signals': {
    query: Span & Omit<Paging, 'order'>;
    reply: { id: Integer; time_s: number; values: Record<string, Reading> }[];
  };
  /**
   * Minima and maxima of those signals over time, for plots. `names` has up to 16, with commas between. A pack's cell
   * voltages also give `cells.lowest_v`, `cells.highest_v` and `cells.spread_v`.
   */
  'GET /runs/{id}/signal-series': { query: TimeRange & { points?: Integer; names?: string }; reply: SignalSeries };
  /** The samples as BDF CSV. */
  'GET /runs/{id}/export': { query: Span; download: 'text/csv' };
  /** The run's report, as one HTML file. */
  'GET /runs/{id}/report': { query: EndOfLifeQuery; download: 'text/html' };
  /** Each step, as CSV. */
  'GET /runs/{id}/steps.csv': { download: 'text/csv' };
  /** Each cycle, as CSV. */
  'GET /runs/{id}/cycles.csv': { download: 'text/csv' };
  /** Each checkpoint, as CSV. */
  'GET /runs/{id}/checkpoints.csv': { download: 'text/csv' };
  /** Each point of the lab and online spectra, as CSV. */
  'GET /runs/{id}/spectra.csv': { download: 'text/csv' };
  /** Each pulse of the resistance checkpoints, as CSV. */
  'GET /runs/{id}/pulses.csv': { download: 'text/csv' };
  /** Each rest of the OCV checkpoints, as CSV. */
  'GET /runs/{id}/ocv.csv': { download: 'text/csv' };
  /** Each estimate, as CSV. */
  'GET /runs/{id}/estimates.csv': { download: 'text/csv' };
  /** Each peak of dV/dSOC, as CSV. */
  'GET /runs/{id}/dva.csv': { download: 'text/csv' };
  /** Each event, as CSV. */
  'GET /runs/{id}/events.csv': { download: 'text/csv' };
  /** Each gap, as CSV. */
  'GET /runs/{id}/gaps.csv': { download: 'text/csv' };
}
