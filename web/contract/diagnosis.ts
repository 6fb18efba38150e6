// Impedance and differential voltage, of a run or of a file.
import type { Integer, Reading } from './common';

/** The imaginary part is negative where the cell is capacitive. */
export interface ImpedancePoint {
  frequency_hz: number;
  re_ohm: Reading;
  im_ohm: Reading;
}

export interface OnlinePoint extends ImpedancePoint {
  /** The root mean square of the complex error. */
  uncertainty_ohm: Reading;
  /** The load excited this frequency well enough. */
  valid: boolean;
}

/** One window of a load, and what it says of the impedance. Its points go from high to low frequency. */
export interface OnlineSpectrum {
  start_s: number;
  end_s: number;
  soc_pct: Reading;
  temperature_c: Reading;
  mean_current_a: Reading;
  rms_current_a: Reading;
  /** Some of its charge went into the cell. */
  regenerating: boolean;
  /** The load is so hard that the impedance is well below what a lab would measure. */
  large_signal: boolean;
  points: OnlinePoint[];
}

/** A value with its standard error. */
export interface Fitted {
  value: Reading;
  error: Reading;
  why_undetermined?: string;
}

export interface CircuitFit {
  /** Such as `L-R-ZARC-ZARC-W`; null with too few points. */
  structure: string | null;
  parameters: Record<string, Fitted>;
  r0_ohm: Fitted;
  charge_transfer_ohm: Fitted;
  total_resistance_ohm: Fitted;
  rms_residual_pct: Reading;
  points: Integer;
  min_hz: Reading;
  max_hz: Reading;
  /** The circuit over its band, if curves were asked for. */
  curve?: ImpedancePoint[];
}

export interface KramersKronigCheck {
  verdict: 'passed' | 'failed' | 'untested';
  reason: string;
  rc_elements: Integer;
  rms_residual_pct: Reading;
  max_residual_pct: Reading;
  residuals: { frequency_hz: number; re_pct: Reading; im_pct: Reading }[];
}

/** One sweep of an impedance meter. */
export interface LabSpectrum {
  soc_pct: Reading;
  temperature_c: Reading;
  /** Where it crosses the real axis. */
  intercept_ohm: Reading;
  fit: CircuitFit;
  kramers_kronig: KramersKronigCheck;
  /** If curves were asked for. */
  points?: ImpedancePoint[];
}

export interface ImpedanceError {
  /** The online points within the lab's band. */
  points: Integer;
  valid_points: Integer;
  median_error_pct: Reading;
}

export interface ImpedanceScore extends ImpedanceError {
  bands: (ImpedanceError & { from_hz: number; to_hz: Reading })[];
}

export interface ImpedanceCheckpoint extends LabSpectrum {
  number: Integer;
  cycle: Integer;
  time_s: number;
  /** The nearest in time, of those at the same state of charge and temperature. */
  online: (OnlineSpectrum & { fit: CircuitFit }) | null;
  score: ImpedanceScore | null;
  /** Against the lab's spectrum, carried to the load's current and temperature. */
  score_under_load?: ImpedanceScore;
}

/** A profile step that gave online spectra. */
export interface SpectraLoad {
  step: Integer;
  cycle: Integer;
  text: string;
  start_s: number;
  end_s: number;
  windows: Integer;
}

export interface SlopeCurve {
  soc_pct: number[];
  slope_v_per_pct: Reading[];
}

export interface DvaResult {
  reliable: boolean;
  /** For either verdict. */
  reason: string;
  /** Only if reliable, like `method`. */
  peak_soc_pct?: number;
  method?: 'circuit_corrected' | 'reference_fit';
  bin_averaged_peak_soc_pct: Reading;
  signal_filtered_peak_soc_pct: Reading;
  reference_peak_soc_pct: Reading;
  /** To add to the counted state of charge. */
  soc_correction_pct: Reading;
  r0_ohm: Reading;
  /** From the fit to the reference. */
  capacity_ah: Reading;
  capacity_uncertainty_ah: Reading;
  from_soc_pct: Reading;
  to_soc_pct: Reading;
  /** A run keeps them for its checkpoints, and for a reliable peak in every tenth cycle. Voltages are of one cell. */
  curves: {
    circuit_corrected?: SlopeCurve;
    bin_averaged?: SlopeCurve;
    signal_filtered?: SlopeCurve;
    reference?: SlopeCurve;
    dv_dq?: { charge_ah: number[]; slope_v_per_ah: Reading[] };
    dq_dv?: { voltage_v: Reading[]; slope_ah_per_v: Reading[] };
  };
}

/** One charge or discharge, named by its first step. */
export interface DvaLeg {
  step: Integer;
  cycle: Integer;
  checkpoint: Integer | null;
  start_s: number;
  /** Null unless it is reliable. */
  peak_soc_pct: Reading;
}

export interface DvaPeak extends DvaLeg {
  has_curves: boolean;
  from_soc_pct: Reading;
  to_soc_pct: Reading;
}
