import type { Reading } from '../../../../contract/common';
import type { WaveletEnergies } from '../../../../contract/files';
import { Table } from '../../../components/Table';
import { significant } from '../../../format';

const INDICATORS = {
  mean: ['Mean', 'V'],
  rms: ['RMS', 'V'],
  std: ['Standard deviation', 'V'],
  peak: ['Peak', 'V'],
  shape_factor: ['Shape factor', ''],
  impulse_factor: ['Impulse factor', ''],
  crest_factor: ['Crest factor', ''],
  kurtosis: ['Kurtosis', ''],
  skewness: ['Skewness', ''],
  peak_amplitude: ['Spectral peak', 'V²/Hz'],
  peak_frequency_hz: ['Peak frequency', 'Hz'],
  median_frequency_hz: ['Median frequency', 'Hz'],
  thd_db: ['Harmonic distortion', 'dB'],
  snr_db: ['Signal to noise', 'dB'],
};

export function WaveletTable({ energies: { detail_energy, approximation_energy } }: { energies: WaveletEnergies }) {
  const rows = [
    ...detail_energy.map((energy, index) => ({
      name: `Detail ${index + 1}`,
      periods: `${2 << index} to ${4 << index}`,
      energy,
    })),
    { name: 'Approximation', periods: `over ${2 << detail_energy.length}`, energy: approximation_energy },
  ];
  return (
    <Table label="Energy by level">
      <thead>
        <tr>
          <th>Level</th>
          <th>Periods (s)</th>
          <th class="number">Energy (V²)</th>
        </tr>
      </thead>
      <tbody>
        {rows.map(({ name, periods, energy }) => (
          <tr key={name}>
            <th scope="row">{name}</th>
            <td>{periods}</td>
            <td class="number">{significant(energy, 4)}</td>
          </tr>
        ))}
      </tbody>
    </Table>
  );
}

export function IndicatorList({ values }: { values: Record<string, Reading> }) {
  return (
    <dl class="health-indicators">
      {Object.entries(INDICATORS).map(([name, [label, unit]]) => (
        <div key={name}>
          <dt class="muted">{label}</dt>
          <dd class="nowrap">
            {values[name] == null ? 'not defined' : `${significant(values[name], 5)} ${unit ?? ''}`}
          </dd>
        </div>
      ))}
    </dl>
  );
}
