import type { CellChoice } from './cells';
import type { Integer, Reading } from './common';
import type { ProtocolChoice } from './protocols';
import type { Run } from './runs';

export interface RunRequest extends ProtocolChoice {
  channel: string;
  cell?: CellChoice;
  /** A registered cell, which makes `cell` needless. */
  cell_id?: string;
  parameters?: Record<string, unknown>;
  name?: string;
  /** ISO 8601 with a zone, or Unix time. */
  start_at?: string | number;
}

export interface Extremes {
  min: Reading[];
  max: Reading[];
}

/** The samples that a run would record, in at most 2,000 buckets that each keep their extremes. */
export interface DryRunTrace {
  /** The middle of each bucket's samples. */
  time_s: number[];
  voltage_v: Extremes;
  current_a: Extremes;
  temperature_c: Extremes;
}

/** What a protocol does to a simulated cell of that type, which starts half full. */
export interface DryRun {
  name: string;
  cell: string;
  parameters: Record<string, { value: Reading; unit: string }>;
  /** `unfinished` if it was cut off, after about three months under load: the figures then cover only that. */
  outcome: 'completed' | 'unfinished';
  reason: string;
  duration_s: number;
  cycles: Integer;
  steps: Integer;
  checkpoints: Integer;
  charge_ah: number;
  discharge_ah: number;
  charge_wh: number;
  discharge_wh: number;
  min_voltage_v: Reading;
  max_voltage_v: Reading;
  peak_charge_a: number;
  peak_discharge_a: number;
  peak_power_w: number;
  max_temperature_c: Reading;
  records: number;
  disk_bytes: number;
  warnings: string[];
  trace: DryRunTrace;
  /** The first 24 hours in more detail, if it takes over two days. */
  first_day: DryRunTrace | null;
}

export interface StartRoutes {
  /** Start or queue a run. With an `Idempotency-Key`, repeating the request gives the same run. */
  'POST /runs': { body: RunRequest; idempotent: true; status: 201; reply: Run };
  /** Check and dry-run what `POST /runs` would start. Dry runs take turns, and a long one takes seconds. */
  'POST /check': { body: RunRequest; reply: DryRun };
}
