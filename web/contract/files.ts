import type { Integer, Reading } from './common';
import type { DvaResult, LabSpectrum, OnlineSpectrum } from './diagnosis';
import type { Prediction } from './models';
import type { Run } from './runs';

// How to read a file, where its content does not say: the flags of `cellbench convert`.
export interface FileSettings {
  /** The file's name, for messages. */
  name?: string;
  decimal?: string;
  as?: string;
}

export interface SeriesSettings extends FileSettings {
  time_column?: string;
  voltage_column?: string;
  current_column?: string;
  temperature_column?: string;
  ambient_column?: string;
  cycle_column?: string;
  step_column?: string;
  mode_column?: string;
  date_column?: string;
  time_unit?: string;
  voltage_unit?: string;
  current_unit?: string;
  temperature_unit?: string;
  positive?: string;
  date_order?: string;
  utc_offset_h?: string;
  time_restarts?: string;
}

export interface SpectrumSettings extends FileSettings {
  frequency_column?: string;
  real_column?: string;
  imaginary_column?: string;
  magnitude_column?: string;
  phase_column?: string;
  frequency_unit?: string;
  impedance_unit?: string;
  phase_unit?: string;
  capacitive?: string;
}

export interface FileReport {
  /** Such as `Maccor export`. */
  format: string;
  /** What was detected, and what was assumed with good reason. */
  notes: string[];
  /** What was skipped, mended or guessed. */
  warnings: string[];
}

export interface FileDescription extends FileReport {
  kind: 'series' | 'spectrum';
  rows: Integer;
  /** By name and unit, such as `voltage_v`. */
  ranges: Record<string, { min: number; max: number }>;
}

export interface Finding<Result> {
  /** Null if the estimator does not apply. */
  result: Result | null;
  /** Why not, or else what to know about the result. */
  notes: string[];
}

/** Mean squares of the db3 coefficients of the voltage at 1 Hz, in V². */
export interface WaveletEnergies {
  approximation_energy: Reading;
  /** Levels 1 to 4, the finest first. */
  detail_energy: Reading[];
  samples: Integer;
}

export interface SeriesAnalysis {
  /** Minima and maxima in at most 1,000 equal stretches of time. */
  preview: { time_s: number[] } & Record<
    'voltage_v' | 'current_a' | 'temperature_c',
    { min: Reading[]; max: Reading[] }
  >;
  dwt: Finding<WaveletEnergies>;
  /** The 14 indicators of the voltage at 1 Hz, by name. */
  indicators: Finding<Record<string, Reading>>;
  /** At most 128 of the windows that have a valid point. */
  eis: Finding<OnlineSpectrum[]>;
  dva: Finding<DvaResult>;
  model: Finding<Prediction[]>;
}

export interface FileAnalysis {
  file: FileDescription;
  /** Null for a file of spectra. */
  series: SeriesAnalysis | null;
  /** At most 50. Null for a time series. */
  sweeps: Finding<LabSpectrum[]> | null;
}

export interface AnalysisSettings {
  /** What a state of charge of 100 % stands for. */
  capacity_ah?: number;
  /** At the start of the file; by default full, or for DVA of a charge, empty. */
  soc_pct?: number;
  /** The time that one online spectrum covers; 300 by default. */
  window_s?: number;
  /** The voltage's lag behind the current: the time constant of its filter. */
  voltage_filter_s?: number;
  voltage_delay_s?: number;
  /** The id of a trained model to apply. */
  model?: Integer;
}

export interface FileRoutes {
  /** Store a time series as a run, and run the estimators on it. */
  'POST /files/import': {
    query: SeriesSettings & { rated_ah?: number; cell?: string; cell_id?: string; capacities?: string };
    upload: true;
    status: 201;
    reply: Run & { file: FileDescription; warnings: string[] };
  };
  /** What a file is, and what reading it assumes. */
  'POST /files/describe': { query: SeriesSettings & SpectrumSettings; upload: true; reply: FileDescription };
  /** What the estimators make of a file. Nothing is stored. */
  'POST /files/analyse': {
    query: SeriesSettings & SpectrumSettings & AnalysisSettings;
    upload: true;
    reply: FileAnalysis;
  };
  /** A file as BDF CSV. */
  'POST /files/convert': { query: SeriesSettings & SpectrumSettings; upload: true; download: 'text/csv' };
  /** Attach spectra that were measured elsewhere, as EIS checkpoints. */
  'POST /runs/{id}/spectra': {
    query: SpectrumSettings & { time_s?: number; cycle?: number; soc_pct?: number; temperature_c?: number };
    upload: true;
    status: 201;
    reply: { run_id: Integer; time_s: number; cycle: Integer; checkpoints: Integer[]; file: FileReport };
  };
}
