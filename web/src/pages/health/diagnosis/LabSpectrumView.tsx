import type { ComponentChildren } from 'preact';
import type { Fitted, LabSpectrum } from '../../../../contract/diagnosis';
import { Readout } from '../../../components/Readout';
import { sentence, significant } from '../../../format';
import { times } from '../shared';
import { type Drawn, SpectrumPlots } from './SpectrumPlots';

function Resistance({ label, fitted: { value, error, why_undetermined = '' } }: { label: string; fitted: Fitted }) {
  const detail =
    value === null ? sentence(why_undetermined) : `± ${significant(times(error, 1000), 2)} mΩ, from the fit`;
  return <Readout label={label} value={significant(times(value, 1000), 3)} unit="mΩ" detail={detail} />;
}

interface Props {
  lab: LabSpectrum;
  /** To draw with it. */
  others?: Drawn[];
  /** More readouts. */
  children?: ComponentChildren;
}

export function LabSpectrumView({ lab: { fit, kramers_kronig: check, points = [] }, others = [], children }: Props) {
  const spectra: Drawn[] = [
    { label: `Fitted circuit ${fit.structure ?? ''}`, colour: 'series-1', mark: 'line', points: fit.curve ?? [] },
    { label: 'Lab', colour: 'series-1', mark: 'point', points },
    ...others,
  ];
  return (
    <>
      <dl class="readouts health-readouts">
        <Resistance label="Ohmic resistance" fitted={fit.r0_ohm} />
        <Resistance label="Charge transfer" fitted={fit.charge_transfer_ohm} />
        <Readout label="Consistency (Kramers-Kronig)" value={sentence(check.verdict)} detail={sentence(check.reason)} />
        {children}
      </dl>
      <SpectrumPlots spectra={spectra} />
    </>
  );
}
