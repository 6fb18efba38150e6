import type { LoadTrace, ProfileRequest, VehicleDefinition } from '../../../contract/profiles';

export const OWN_TRACE = '(own)';

export interface Settings extends Pick<ProfileRequest, 'lossless' | 'grade_pct' | 'speed_cap_kmh' | 'scale'> {
  cycle: string;
  upload?: { file: File; trace: LoadTrace; warnings: string[] };
  vehicle: string;
  /** The whole vehicle, once it has been changed. */
  adjusted?: VehicleDefinition;
  cell: Pick<ProfileRequest, 'cell' | 'cell_id'>;
}

export const FIRST_SETTINGS: Settings = { cycle: 'wltc', vehicle: 'tesla-model-3', cell: { cell: 'samsung-50e' } };

/** Nothing while a trace is still to be chosen. */
export function requestFrom({
  cycle,
  upload,
  vehicle,
  adjusted,
  cell,
  ...options
}: Settings): ProfileRequest | undefined {
  const chosen = cycle === OWN_TRACE ? upload?.trace : cycle;
  return chosen === undefined ? undefined : { cycle: chosen, vehicle: adjusted ?? vehicle, ...cell, ...options };
}

/** The step that plays it until the cell is empty. A protocol gets its cell from the run. */
export function stepFrom({
  cycle,
  upload,
  vehicle,
  adjusted,
  lossless,
  grade_pct,
  speed_cap_kmh,
  scale,
}: Settings): string {
  const profile = cycle === OWN_TRACE ? upload?.file.name : cycle;
  const step = {
    profile,
    vehicle: adjusted ?? vehicle,
    lossless,
    grade_pct,
    speed_cap_kmh,
    scale,
    until: '{cell.min_voltage}',
  };
  return JSON.stringify(step, null, 1).replaceAll(/,\n */g, ', ').replaceAll(/\n */g, '');
}
