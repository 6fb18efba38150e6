import type { Reading } from '../../contract/common';
import { fixed } from '../format';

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
