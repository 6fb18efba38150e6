// The replies of /api/v1. `*_utc_s` is the daemon's clock and `time_s` is run time.

/** A number that the daemon may not know. */
export type Reading = number | null;

export interface Status {
  name: string;
  version: string;
  utc_s: number;
  speed: number;
  storage_obstacle: string;
}

export type ChannelState = 'idle' | 'offline' | 'faulted' | 'queued' | 'running' | 'paused';
export type RunState = 'queued' | 'running' | 'paused' | 'completed' | 'stopped' | 'faulted';

export interface Fault {
  code: string;
  message: string;
  utc_s: number;
}

export interface Sample {
  time_s: Reading;
  utc_s: number;
  voltage_v: Reading;
  current_a: Reading;
  temperature_c: Reading;
  ambient_c: Reading;
}

export interface Channel {
  name: string;
  state: ChannelState;
  simulated: boolean;
  chamber: string | null;
  instrument: { model: string; serial: string; watchdog: 'none' | 'declared' | 'armed'; min_sample_period_s: Reading };
  link_error: string;
  output_verified_off: boolean;
  fault: Fault | null;
  warnings: string[];
  sample: Sample | null;
  run_id: number | null;
  queue: number[];
  waiting_for: string;
  step: { number: number; cycle: number; type: string; text: string; duration_s: Reading } | null;
  soc_pct: Reading;
}

export interface Chamber {
  name: string;
  model: string;
  air_c: Reading;
  target_c: Reading;
  steady: boolean;
  link_error: string;
  occupants: string[];
  stopped_by: string[];
}

export interface Run {
  id: number;
  name: string;
  channel: string;
  source: 'instrument' | 'simulated' | 'replay';
  cell: string;
  cell_id: string | null;
  rated_ah: Reading;
  state: RunState;
  reason: string;
  waiting_for: string;
  cycles: number;
  duration_s: number;
  sample_count: number;
  created_utc_s: number;
  software_version: string;
}

export type Quantity = 'voltage_v' | 'current_a' | 'temperature_c' | 'ambient_c';

export interface Series extends Record<Quantity, { min: Reading[]; max: Reading[] }> {
  from_s: number;
  to_s: number;
  time_s: number[];
}

/** With no field, the whole run. */
export type TimeRange = { last_s?: number; from_s?: number; to_s?: number };

export interface Gap {
  start_s: number;
  end_s: number;
  cause: string;
  estimated_ah: Reading;
}

export interface BenchEvent {
  id: number;
  run_id: number | null;
  source: string;
  utc_s: number;
  time_s: Reading;
  severity: 'info' | 'warning' | 'alarm';
  kind: string;
  message: string;
  details: unknown;
}

export interface Estimate {
  id: number;
  estimator: string;
  time_s: number;
  cycle: number;
  capacity_ah: Reading;
  soh_pct: Reading;
  uncertainty_ah: Reading;
  note: string;
}

/** With its 90 % interval. */
export interface Remaining {
  value: Reading;
  low: Reading;
  high: Reading;
  note: string;
}

export interface Outlook {
  now: { estimator: string; cycle: number; soh_pct: Reading; low_pct: Reading; high_pct: Reading } | null;
  end_of_life: { pct: number; of: string };
  remaining_cycles: Remaining;
  remaining_days: Remaining;
}

export interface Checkpoint {
  number: number;
  kind: 'capacity' | 'resistance' | 'ocv' | 'eis';
  cycle: number;
  start_s: number;
  end_s: Reading;
  capacity_ah: Reading;
  soh_pct: Reading;
  resistance_ohm: Reading;
  flag: string;
  points: unknown;
}

/** `*_pct` is in SOH points of rated capacity, but `mape_pct` is relative to the measurement. */
export interface Errors {
  count: number;
  mae_ah: Reading;
  max_ah: Reading;
  rmse_ah: Reading;
  mae_pct: Reading;
  max_pct: Reading;
  rmse_pct: Reading;
  mape_pct: Reading;
}

export interface Baselines {
  hold_last: Errors;
  extrapolate: Errors;
}

export interface Judgement {
  checkpoint: number;
  cycle: number;
  time_s: number;
  measured_ah: number;
  hold_last_ah: Reading;
  extrapolated_ah: Reading;
  estimates_ah: Record<string, number>;
}

export interface Score extends Errors {
  estimator: string;
  baselines: Baselines;
}

export interface Validation {
  rated_ah: number;
  judgements: Judgement[];
  scores: Score[];
  baselines: Baselines;
}
