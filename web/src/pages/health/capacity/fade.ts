import type { FadePoint } from '../../../../contract/health';
import type { PlotAxis, Trace } from '../../../plots/XYPlot';
import { interval, times } from '../shared';

export const FUSED = 'fused';
export const SOH_AXIS: PlotAxis = { label: 'SOH', unit: '% of rated', minSpan: 2 };

export const AGES = [
  { value: 'cycles', label: 'Cycles' },
  { value: 'time', label: 'Time' },
  { value: 'throughput', label: 'Throughput' },
] as const;
export type Age = (typeof AGES)[number]['value'];

export const AGE_AXES: Record<Age, PlotAxis & { of: (point: FadePoint) => number }> = {
  cycles: { label: 'Cycle', unit: '', whole: true, minSpan: 2, of: ({ cycle }) => cycle },
  time: { label: 'Run time', unit: 'days', of: ({ time_s }) => time_s / 86_400 },
  throughput: { label: 'Charge in and out', unit: 'Ah', of: ({ throughput_ah }) => throughput_ah },
};

/** Fixed, so that an estimator looks the same in every run. */
const COLOURS: Partial<Record<string, string>> = {
  [FUSED]: 'series-1',
  'charge-curve': 'series-3',
  'cnn-wnn-wlstm': 'series-4',
  'indicators-elm': 'series-5',
  dwt: 'series-2',
  dwt_fixed: 'series-8',
};

export const colourOf = (estimator: string) => COLOURS[estimator] ?? 'series-7';
export const nameOf = (estimator: string) => (estimator === FUSED ? 'Fused' : estimator);

interface Look extends Pick<Trace, 'label' | 'colour' | 'mark' | 'unlisted' | 'intervalMayClip'> {
  banded?: boolean;
  /** Multiplies the health. */
  scale?: number;
}

export function fadeTrace(points: FadePoint[], age: Age, { banded, scale = 1, ...look }: Look): Trace {
  const low = points.map(({ low_pct }) => times(low_pct, scale));
  const high = points.map(({ high_pct }) => times(high_pct, scale));
  return {
    ...look,
    x: points.map(AGE_AXES[age].of),
    y: points.map(({ soh_pct }) => soh_pct * scale),
    ...(banded && { low, high }),
    describe: (index) => (low[index] == null ? '' : `90 % interval ${interval(low[index], high[index] ?? null, 1)}`),
  };
}
