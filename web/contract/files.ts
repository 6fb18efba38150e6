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

export interface FileRoutes {
  /** Store a time series as a run, and run the estimators on it. */
  'POST /files/import': {
    query: SeriesSettings & { rated_ah?: number; cell?: string; cell_id?: string; capacities?: string };
    upload: true;
    status: 201;
    reply: unknown;
  };
  /** What a file is, and what reading it assumes. */
  'POST /files/describe': { query: SeriesSettings & SpectrumSettings; upload: true; reply: unknown };
  /** A file as BDF CSV. */
  'POST /files/convert': { query: SeriesSettings & SpectrumSettings; upload: true; download: 'text/csv' };
  /** Attach spectra that were measured elsewhere, as EIS checkpoints. */
  'POST /runs/{id}/spectra': {
    query: SpectrumSettings & { time_s?: number; cycle?: number; soc_pct?: number; temperature_c?: number };
    upload: true;
    status: 201;
    reply: unknown;
  };
}
