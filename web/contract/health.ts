import type { Paging, Reading } from './common';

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

export interface EndOfLifeQuery {
  /** 80 by default. */
  end_of_life_pct?: number;
  of?: 'rated' | 'initial';
}

type Forward = Omit<Paging, 'order'>;

export interface HealthRoutes {
  /** What the checkpoints measured. */
  'GET /runs/{id}/checkpoints': { query: Paging; reply: Checkpoint[] };
  /** What the estimators said. */
  'GET /runs/{id}/estimates': { query: Paging; reply: Estimate[] };
  /** The peak of dV/dSOC in each discharge, with its verdict. */
  'GET /runs/{id}/dva': { query: Paging; reply: unknown[] };
  /** Estimators and baselines, scored against the checkpoints. */
  'GET /runs/{id}/validation': { reply: Validation };
  /** The fused state of health and the remaining life, with 90 % intervals. */
  'GET /runs/{id}/health': { query: EndOfLifeQuery; reply: Outlook };
  /** Impedance from the load itself, window by window. */
  'GET /runs/{id}/spectra': { query: { after?: number; limit?: number }; reply: unknown[] };
  /** Each EIS checkpoint with its circuit, and the online spectrum that it scores. */
  'GET /runs/{id}/impedance': { query: Forward; reply: unknown };
  /** The estimators that can be trained, with their settings. */
  'GET /estimators': { reply: unknown[] };
  /** Train a model on stored runs. */
  'POST /trainings': { body: Record<string, unknown>; status: 202; reply: unknown };
  /** The training jobs. */
  'GET /trainings': { query: Forward; reply: unknown[] };
  /** A training job, with its progress. */
  'GET /trainings/{id}': { reply: unknown };
  /** Call a training off. */
  'POST /trainings/{id}/cancel': { reply: unknown };
  /** The models' cards. Runs use the newest of each estimator for their cell type. */
  'GET /models': { query: Forward; reply: unknown[] };
  /** Add a model file, which is the request's body. */
  'POST /models': { query: { cell?: string }; upload: true; status: 201; reply: unknown };
  /** A model's card. */
  'GET /models/{id}': { reply: unknown };
  /** A model's file. */
  'GET /models/{id}/file': { download: 'application/json' };
  /** Delete a model. Runs give it up at their next cycle. */
  'DELETE /models/{id}': { reply: unknown };
}
