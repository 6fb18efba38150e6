import { useState } from 'preact/hooks';
import type { OnlineSpectrum } from '../../../../contract/diagnosis';
import { Button } from '../../../components/Button';
import { SelectField } from '../../../components/Field';
import { duration, withUnit } from '../../../format';
import { type Drawn, drawnOnline, SpectrumPlots } from './SpectrumPlots';

const SAME_SOC_PCT = 5;

interface Props {
  windows: OnlineSpectrum[];
  /** Of these, the one at the same state of charge is drawn too. */
  earlier?: { label: string; windows: OnlineSpectrum[] };
}

function drawnEarlier({ soc_pct }: OnlineSpectrum, { label, windows }: NonNullable<Props['earlier']>): Drawn[] {
  const distance = (other: OnlineSpectrum) => Math.abs((other.soc_pct ?? NaN) - (soc_pct ?? NaN));
  return windows
    .filter((other) => distance(other) <= SAME_SOC_PCT)
    .sort((a, b) => distance(a) - distance(b))
    .slice(0, 1)
    .map(({ points }) => ({ label, colour: 'series-1', mark: 'line', points: points.filter(({ valid }) => valid) }));
}

/** One window of a load at a time, starting with the middle one. */
export function OnlineWindows({ windows, earlier }: Props) {
  const [wanted, setWanted] = useState<number>();
  const index = Math.min(wanted ?? Math.floor(windows.length / 2), windows.length - 1);
  const shown = windows[index];
  if (!shown) return null;
  const options = windows.map(({ soc_pct, start_s }, value) => ({
    value,
    label:
      (soc_pct === null ? '' : `${withUnit(soc_pct, 0, '% SOC')}, `) +
      `${duration(start_s - (windows[0]?.start_s ?? 0))} in`,
  }));
  const facts = [
    `${duration(Math.round(shown.end_s - shown.start_s))} of load`,
    `mean current ${withUnit(shown.mean_current_a, 2, 'A')}`,
    shown.temperature_c !== null && withUnit(shown.temperature_c, 1, '°C'),
    shown.large_signal && "so hard a load that the impedance reads below a lab's",
  ];
  return (
    <>
      <div class="health-controls">
        <Button icon="left" aria-label="Earlier window" disabled={index === 0} onClick={() => setWanted(index - 1)} />
        <SelectField hideLabel label="Window" options={options} value={index} onChange={setWanted} />
        <Button
          icon="right"
          aria-label="Later window"
          disabled={index === windows.length - 1}
          onClick={() => setWanted(index + 1)}
        />
        <span class="muted small">{facts.filter(Boolean).join(' · ')}</span>
      </div>
      <SpectrumPlots spectra={[...(earlier ? drawnEarlier(shown, earlier) : []), ...drawnOnline(shown)]} />
    </>
  );
}
