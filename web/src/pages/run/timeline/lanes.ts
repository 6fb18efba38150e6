// The plots that can be stacked, and where each gets its values.
import type { Reading } from '../../../../contract/common';
import type { Series, SignalSeries } from '../../../../contract/results';

export interface Band {
  time_s: number[];
  min: Reading[];
  max: Reading[];
}

export interface Lane {
  key: string;
  label: string;
  unit: string;
  decimals: number;
  /** The narrowest range of the value axis, in `unit`, so that noise on a steady value looks like noise. */
  minSpan: number;
  /** `source` is a column of the samples or, with a dot in it, a signal of the channel. */
  traces: { source: string; label: string; colour: string; scale?: number }[];
}

const OF_SAMPLES: Lane[] = [
  {
    key: 'voltage',
    label: 'Voltage',
    unit: 'V',
    decimals: 3,
    minSpan: 0.02,
    traces: [{ source: 'voltage_v', label: 'Voltage', colour: 'voltage' }],
  },
  {
    key: 'current',
    label: 'Current',
    unit: 'A',
    decimals: 3,
    minSpan: 0.05,
    traces: [{ source: 'current_a', label: 'Current (positive charges)', colour: 'current' }],
  },
  {
    key: 'temperature',
    label: 'Temperature',
    unit: '°C',
    decimals: 1,
    minSpan: 2,
    traces: [
      { source: 'temperature_c', label: 'Cell', colour: 'temperature' },
      { source: 'ambient_c', label: 'Ambient', colour: 'ambient' },
    ],
  },
  {
    key: 'power',
    label: 'Power',
    unit: 'W',
    decimals: 2,
    minSpan: 0.2,
    traces: [{ source: 'power_w', label: 'Power (a band is an outer bound)', colour: 'series-4' }],
  },
];

const UNITS: Partial<Record<string, Pick<Lane, 'unit' | 'decimals' | 'minSpan'>>> = {
  v: { unit: 'V', decimals: 3, minSpan: 0.02 },
  a: { unit: 'A', decimals: 2, minSpan: 0.5 },
  c: { unit: '°C', decimals: 1, minSpan: 2 },
  w: { unit: 'W', decimals: 1, minSpan: 1 },
  ah: { unit: 'Ah', decimals: 2, minSpan: 0.1 },
  wh: { unit: 'Wh', decimals: 1, minSpan: 1 },
  ohm: { unit: 'Ω', decimals: 4, minSpan: 0.001 },
  pct: { unit: '%', decimals: 1, minSpan: 2 },
};

export const cellSignal = (cell: number) => `bms.cell_${cell}_v`;

/** A signal's name ends with its unit. */
function laneOfSignal(name: string): Lane {
  const measure = UNITS[name.slice(name.lastIndexOf('_') + 1)];
  const words = (measure ? name.slice(0, name.lastIndexOf('_')) : name).replaceAll(/[._]/g, ' ');
  const label = words.replace(/\b(bms|soc|soh)\b/g, (word) => word.toUpperCase()).replace(/^aux/, 'Aux');
  const traces = [{ source: name, label, colour: 'series-7' }];
  return { key: name, label, unit: '', decimals: 2, minSpan: 0.1, ...measure, traces };
}

function lanesOfPack(followed: number | undefined): Lane[] {
  const extremes = [
    { source: 'cells.highest_v', label: 'Highest cell', colour: 'series-5' },
    { source: 'cells.lowest_v', label: 'Lowest cell', colour: 'series-6' },
  ];
  const one = followed ? [{ source: cellSignal(followed), label: `Cell ${followed}`, colour: 'text' }] : [];
  return [
    { key: 'cells', label: 'Cell voltages', unit: 'V', decimals: 3, minSpan: 0.02, traces: [...one, ...extremes] },
    {
      key: 'spread',
      label: 'Cell spread',
      unit: 'mV',
      decimals: 0,
      minSpan: 5,
      traces: [{ source: 'cells.spread_v', label: 'Highest cell less lowest', colour: 'series-8', scale: 1000 }],
    },
  ];
}

/** All that a run with these signals can show. `followed` is a cell of its pack to draw by itself. */
export function lanesFor(signals: string[], followed: number | undefined): Lane[] {
  const single = signals.filter((name) => !/^(cells\.|bms\.cell_\d+_v$)/.test(name));
  single.sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  return [
    ...OF_SAMPLES,
    ...(signals.includes('cells.lowest_v') ? lanesOfPack(followed) : []),
    ...single.map(laneOfSignal),
  ];
}

export const DEFAULT_LANES = 'voltage,current,temperature,cells';

/** Power is not stored. Over many samples, all that is known is that it lies between these products. */
function powerOf({ time_s, voltage_v, current_a }: Series): Band {
  const bound = (pick: (...values: number[]) => number) =>
    time_s.map((_, index) => {
      const ends = (band: Omit<Band, 'time_s'>) => [band.min[index] ?? NaN, band.max[index] ?? NaN];
      const power_w = pick(...ends(voltage_v).flatMap((volts) => ends(current_a).map((amperes) => volts * amperes)));
      return Number.isNaN(power_w) ? null : power_w;
    });
  return { time_s, min: bound(Math.min), max: bound(Math.max) };
}

export function bandOf({ source, scale = 1 }: Lane['traces'][number], series: Series, signals?: SignalSeries): Band {
  if (source === 'power_w') return powerOf(series);
  if (!source.includes('.')) return { time_s: series.time_s, ...series[source as 'voltage_v'] };
  const { time_s = [], min = [], max = [] } = signals?.series[source] ?? {};
  const scaled = (values: Reading[]) => values.map((value) => (value === null ? null : value * scale));
  return { time_s, min: scaled(min), max: scaled(max) };
}

/** The last point at or before that time; -1 if there is none. */
export function indexAt(times_s: number[], time_s: number): number {
  let [low, high] = [0, times_s.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((times_s[middle] ?? Infinity) <= time_s) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}
