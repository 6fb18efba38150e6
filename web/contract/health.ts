import type { Integer, Paging, Reading } from './common';
import type { DvaLeg, DvaPeak, DvaResult, ImpedanceCheckpoint, OnlineSpectrum, SpectraLoad } from './diagnosis';
import type { Run } from './runs';

export interface Estimate {
  id: Integer;
  estimator: string;
  time_s: number;
  cycle: Integer;
  capacity_ah: Reading;
  soh_pct: Reading;
  /** One standard deviation. */
  uncertainty_ah: Reading;
  /** Of the 90 % interval. */
  low_ah: Reading;
  high_ah: Reading;
  /** Why there is no value, or what to know about it. */
  note: string;
  /** Each estimator has its own fields. */
  details: unknown;
}

/** In percent of rated capacity, with its 90 % interval. */
export interface Capacity {
  /** `checkpoint` if it was measured. */
  estimator: string;
  /** Null for an estimator that has said nothing yet. */
  time_s: Reading;
  cycle: Integer;
  capacity_ah: Reading;
  soh_pct: Reading;
  low_pct: Reading;
  high_pct: Reading;
  note: string;
}

/** With its 90 % interval. */
export interface Remaining {
  value: Reading;
  low: Reading;
  high: Reading;
  /** Why there is no value. */
  note: string;
}

export interface Prospect {
  rated_ah: number;
  /** The first measured capacity. */
  initial_ah: Reading;
  measured_capacities: Integer;
  /** The fused estimate, or the last checkpoint if that is newer. */
  now: Capacity | null;
  end_of_life: { pct: number; of: 'rated' | 'initial'; capacity_ah: Reading };
  remaining_cycles: Remaining;
  remaining_days: Remaining;
}

export interface Outlook extends Prospect {
  /** Each one's latest word, and how it works. */
  estimators: (Capacity & { explanation: string })[];
}

export type RunHealth = Prospect &
  Pick<Run, 'id' | 'name' | 'channel' | 'source' | 'cell' | 'cell_id' | 'state' | 'cycles' | 'duration_s'>;

export interface FadePoint {
  cycle: Integer;
  time_s: number;
  /** The charge that has gone in and out so far. */
  throughput_ah: number;
  soh_pct: number;
  /** Of the 90 % interval. */
  low_pct: Reading;
  high_pct: Reading;
}

export interface FadeTrace {
  /** Before thinning, which keeps the ends, the peaks and the dips. */
  count: Integer;
  points: FadePoint[];
}

export interface Fade {
  rated_ah: number;
  measured: FadeTrace;
  /** Measured, but not to be trusted. */
  flagged: FadeTrace;
  estimators: Record<string, FadeTrace>;
}

export interface Checkpoint {
  /** Attached spectra are numbered from 1,000,000,001. */
  number: Integer;
  kind: 'capacity' | 'resistance' | 'ocv' | 'eis';
  cycle: Integer;
  start_s: number;
  end_s: number;
  capacity_ah: Reading;
  soh_pct: Reading;
  energy_wh: Reading;
  resistance_ohm: Reading;
  soc_pct: Reading;
  temperature_c: Reading;
  /** Why it is not to be trusted; empty if it is sound. */
  flag: string;
  /** Its pulses, rests or frequencies, each as numbers by name and unit. */
  points: Record<string, Reading>[];
}

/** `*_pct` is in SOH points of rated capacity, but `mape_pct` is relative to the measurement. */
export interface Errors {
  count: Integer;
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
  checkpoint: Integer;
  cycle: Integer;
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

export interface EndOfLifeQuery {
  /** 80 by default. */
  end_of_life_pct?: number;
  of?: 'rated' | 'initial';
}

export interface HealthRoutes {
  /** Each run's state of health and remaining life, newest first. At most 500 at a time, and 100 by default. */
  'GET /health': { query: Paging & EndOfLifeQuery; reply: RunHealth[] };
  /** What the checkpoints measured. */
  'GET /runs/{id}/checkpoints': { query: Paging; reply: Checkpoint[] };
  /** What the estimators said. */
  'GET /runs/{id}/estimates': { query: Paging; reply: Estimate[] };
  /** Measured and estimated health over the run, for plots. Each trace has at most `points`, by default 500. */
  'GET /runs/{id}/fade': { query: { points?: Integer; estimator?: string }; reply: Fade };
  /** The peak of dV/dSOC in each discharge, with its verdict. */
  'GET /runs/{id}/dva': { query: Paging; reply: (DvaLeg & { result: DvaResult })[] };
  /** Only the peaks of dV/dSOC, for their trend. */
  'GET /runs/{id}/dva/peaks': { query: Paging; reply: DvaPeak[] };
  /** Estimators and baselines, scored against the checkpoints. */
  'GET /runs/{id}/validation': { reply: Validation };
  /** The fused state of health and the remaining life, with 90 % intervals. */
  'GET /runs/{id}/health': { query: EndOfLifeQuery; reply: Outlook };
  /** Impedance from the load itself, window by window. `after` is a window's `start_s`. */
  'GET /runs/{id}/spectra': { query: { after?: number; limit?: Integer }; reply: OnlineSpectrum[] };
  /** The steps that gave online spectra. */
  'GET /runs/{id}/spectra/loads': { query: Paging; reply: SpectraLoad[] };
  /** Each EIS checkpoint with its circuit, and the online spectrum that it scores. At most 200, and 50 by default. */
  'GET /runs/{id}/impedance': {
    query: Omit<Paging, 'order'> & { detail?: 'figures' | 'curves' };
    reply: ImpedanceCheckpoint[];
  };
}
