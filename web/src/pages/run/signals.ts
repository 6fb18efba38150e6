import type { Gap, Quantity, Reading, Series } from '../../api/types';

export interface Signal {
  axisLabel: string;
  unit: string;
  decimals: number;
  /** The narrowest range of the value axis, in `unit`. */
  minSpan: number;
  traces: { quantity: Quantity; label: string; colour: string }[];
}

export const SIGNALS: Signal[] = [
  {
    axisLabel: 'Voltage (V)', unit: 'V', decimals: 3, minSpan: 0.02,
    traces: [{ quantity: 'voltage_v', label: 'Voltage', colour: 'voltage' }],
  },
  {
    axisLabel: 'Current (A)', unit: 'A', decimals: 3, minSpan: 0.05,
    traces: [{ quantity: 'current_a', label: 'Current (positive charges)', colour: 'current' }],
  },
  {
    axisLabel: 'Temperature (°C)', unit: '°C', decimals: 1, minSpan: 2,
    traces: [
      { quantity: 'temperature_c', label: 'Cell', colour: 'temperature' },
      { quantity: 'ambient_c', label: 'Ambient', colour: 'ambient' },
    ],
  },
];

/** Puts an unknown value into each gap, so that no line is drawn where nothing was measured. */
export function breakAtGaps(series: Series, gaps: Gap[]): Series {
  // A gap of less than a pixel would only fray the line.
  const visible_s = (series.to_s - series.from_s) / 1000;
  const rows: { time_s: number; index: number | null }[] = [
    ...series.time_s.map((time_s, index) => ({ time_s, index })),
    ...gaps.filter((gap) => gap.end_s - gap.start_s > visible_s).map((gap) => ({ time_s: (gap.start_s + gap.end_s) / 2, index: null })),
  ].sort((a, b) => a.time_s - b.time_s);
  const spread = (values: Reading[]) => rows.map(({ index }) => (index === null ? null : (values[index] ?? null)));
  const envelope = (quantity: Quantity) => ({ min: spread(series[quantity].min), max: spread(series[quantity].max) });
  return {
    ...series,
    time_s: rows.map((row) => row.time_s),
    voltage_v: envelope('voltage_v'),
    current_a: envelope('current_a'),
    temperature_c: envelope('temperature_c'),
    ambient_c: envelope('ambient_c'),
  };
}
