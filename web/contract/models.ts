import type { Integer, Paging, Reading } from './common';

/** One of `choices` if there are any, else a number. */
export interface TrainingSetting {
  name: string;
  default: string;
  help: string;
  choices?: string[];
  min?: number;
  max?: Reading;
  whole?: boolean;
}

export interface TrainableEstimator {
  estimator: string;
  /** What it learns from. */
  input: string;
  explanation: string;
  settings: TrainingSetting[];
}

export interface TrainingRequest {
  estimator: string;
  /** At most 256, all of one cell type. */
  runs: Integer[];
  /** The cell type's name, for imported runs that have none. */
  cell?: string;
  settings?: Record<string, string | number>;
  /** Also measure the accuracy on data that is left out, which takes up to four more trainings. */
  hold_out?: boolean;
}

export interface Training {
  id: Integer;
  created_utc_s: number;
  request: TrainingRequest;
  state: 'queued' | 'running' | 'completed' | 'failed' | 'cancelled';
  /** Why it failed. */
  reason: string;
  model_id: Integer | null;
  /** From 0 to 1. */
  fraction: number;
  activity: string;
}

/** In SOH points of rated capacity. */
export interface HeldOutErrors {
  /** The measured capacities that judged it. */
  count: Integer;
  /** Those inside the 90 % interval. */
  covered: Integer;
  rmse_pct: Reading;
  max_pct: Reading;
  /** Of a line in cycle number through the training capacities. */
  baseline_rmse_pct: Reading;
}

/** How the same training did on data that it was not given. */
export interface HeldOut extends HeldOutErrors {
  /** Whole cells in turn or, with a single cell, the later half of its life. */
  left_out: 'cells' | 'later_cycles';
  folds: (HeldOutErrors & { name: string; run_id: Integer; note: string })[];
}

export interface TrainingCell {
  name: string;
  /** `file`, `instrument`, `simulated` or `replay`. */
  source: string;
  /** Zero for a file. */
  run_id: Integer;
  run_created_utc_s: Reading;
  until_s: Reading;
  labels: Integer;
  /** Examples that were set aside as outliers. */
  strays: Integer;
}

export interface ModelCard {
  id: Integer;
  /** No later model of its estimator is for the same cell type and rating, so runs use this one. */
  newest: boolean;
  kind: 'cellbench-model';
  format: Integer;
  estimator: string;
  cell: string;
  rated_ah: number;
  series_count: number;
  settings: Record<string, string>;
  created_utc_s: number;
  software_version: string;
  training: TrainingCell[];
  /** The least and the greatest health in training, as fractions of the rated capacity. */
  soh_range: number[];
  input_ranges: Record<string, number[]>;
  /** What training found. Each estimator has its own fields. */
  summary: unknown;
  /** If it was trained here with `hold_out`. */
  held_out?: HeldOut;
}

export interface Prediction {
  cycle: Integer;
  time_s: number;
  capacity_ah: number;
  soh_pct: number;
  /** Of the 90 % interval. */
  low_pct: Reading;
  high_pct: Reading;
  /** The input is unlike any that the model was trained on. */
  out_of_range: boolean;
  note: string;
}

export interface ModelRoutes {
  /** The estimators that can be trained, with their settings. */
  'GET /estimators': { reply: TrainableEstimator[] };
  /** Train a model on stored runs. */
  'POST /trainings': { body: TrainingRequest; status: 202; reply: Training };
  /** The training jobs. */
  'GET /trainings': { query: Paging; reply: Training[] };
  /** A training job, with its progress. */
  'GET /trainings/{id}': { reply: Training };
  /** Call a training off. */
  'POST /trainings/{id}/cancel': { reply: Training };
  /** The models' cards. Runs use the newest of each estimator for their cell type. */
  'GET /models': { query: Paging; reply: ModelCard[] };
  /** Add a model file, which is the request's body. `cell` names its cell type anew. */
  'POST /models': { query: { cell?: string }; upload: true; status: 201; reply: ModelCard };
  /** A model's card. */
  'GET /models/{id}': { reply: ModelCard };
  /** A model's file. */
  'GET /models/{id}/file': { download: 'application/json' };
  /** Delete a model. Runs give it up at their next cycle. */
  'DELETE /models/{id}': { reply: ModelCard };
}
