import type { Reading } from '../../contract/common';
import type { Channel, Status } from '../../contract/rack';
import { duration, fixed } from '../format';
import { staleAge_s } from '../hooks/useRack';

interface ReadoutProps {
  label: string;
  /** A text is shown as it is. */
  value: Reading | string | undefined;
  decimals?: number;
  unit?: string;
  detail?: string;
}

/** One large figure, inside a `<dl class="readouts">`. */
export function Readout({ label, value, decimals = 0, unit, detail }: ReadoutProps) {
  return (
    <div class="readout">
      <dt>{label}</dt>
      <dd>{typeof value === 'string' ? value : fixed(value, decimals)} <span class="unit">{unit}</span></dd>
      {detail && <dd class="detail">{detail}</dd>}
    </div>
  );
}

/** A channel's latest sample, greyed and dated once it is old. */
export function Readings({ channel, status, withSoc }: { channel: Channel; status: Status; withSoc?: boolean }) {
  const age_s = staleAge_s(channel, status);
  return (
    <div class={age_s === null ? undefined : 'stale'}>
      <dl class="readings">
        <Readout label="Voltage" value={channel.sample?.voltage_v} decimals={3} unit="V" />
        <Readout label="Current" value={channel.sample?.current_a} decimals={3} unit="A" />
        <Readout label="Temperature" value={channel.sample?.temperature_c} decimals={1} unit="°C" />
        {withSoc && <Readout label="SOC" value={channel.soc_pct} unit="%" />}
      </dl>
      {age_s !== null && <p class="muted small">Last sample {duration(age_s)} ago</p>}
    </div>
  );
}
