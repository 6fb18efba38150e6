// The ranges and ticks of an XYPlot.
import type uPlot from 'uplot';
import { significant, titleOf } from '../format';
import { axis, WHOLE_STEPS } from './theme';
import type { Guide, Trace } from './traces';

export interface PlotAxis {
  label: string;
  /** Empty only for a count, such as cycles. */
  unit: string;
  log?: boolean;
  /** Ticks only at whole numbers. */
  whole?: boolean;
  min?: number;
  max?: number;
  /** The least range to show, so that noise on a steady value looks like noise. */
  minSpan?: number;
}

export interface Contents {
  x: PlotAxis;
  y: PlotAxis;
  traces: readonly Trace[];
  guides?: readonly Guide[];
  /** One unit is as long on x as on y, as in a Nyquist plot. Otherwise dragging zooms x. */
  equalAxes?: boolean;
}

export type Range = [min: number, max: number];

// Fixed, so that stacked plots line up and equal axes can be worked out before drawing.
export const MARGINS_PX = { top: 8, right: 20, xTicks: 26, yTicks: 50, label: 18 };

function rangeOf(
  values: (number | null | undefined)[],
  { log, min, max, minSpan = 0 }: PlotAxis,
  margin: number,
): Range {
  const [scale, unscale] = log ? [Math.log10, (power: number) => 10 ** power] : [Number, Number];
  let [low, high] = [Infinity, -Infinity];
  for (const value of [...values, min, max]) {
    const scaled = scale(value ?? NaN);
    if (Number.isFinite(scaled)) [low, high] = [Math.min(low, scaled), Math.max(high, scaled)];
  }
  if (low > high) [low, high] = [0, 1];
  const half = (Math.max(high - low, minSpan) || Math.abs(low) * 0.1 || 1) * (0.5 + margin);
  return [min ?? unscale((low + high) / 2 - half), max ?? unscale((low + high) / 2 + half)];
}

export function rangesOf(
  plot: uPlot,
  { x, y, traces, guides = [], equalAxes }: Contents,
  zoom: Range | null,
): { x: Range; y: Range } {
  const inView = (at: number | null | undefined) => !zoom || (at != null && at >= zoom[0] && at <= zoom[1]);
  const heights = traces.flatMap((trace) =>
    (trace.intervalMayClip ? [trace.y] : [trace.y, trace.low ?? [], trace.high ?? []]).flatMap((values) =>
      values.filter((_, index) => inView(trace.x[index])),
    ),
  );
  const xRange =
    zoom ??
    rangeOf([...traces.flatMap((trace) => trace.x), ...guides.map((guide) => guide.x)], x, equalAxes ? 0.06 : 0.015);
  const yRange = rangeOf([...heights, ...guides.map((guide) => guide.y)], y, 0.06);
  if (!equalAxes) return { x: xRange, y: yRange };
  const { top, right, xTicks, yTicks, label } = MARGINS_PX;
  const [width_px, height_px] = [
    Math.max(1, plot.width - right - yTicks - label),
    Math.max(1, plot.height - top - xTicks - label),
  ];
  const perPixel = Math.max((xRange[1] - xRange[0]) / width_px, (yRange[1] - yRange[0]) / height_px);
  const widen = ([low, high]: Range, length_px: number): Range => [
    (low + high - perPixel * length_px) / 2,
    (low + high + perPixel * length_px) / 2,
  ];
  return { x: widen(xRange, width_px), y: widen(yRange, height_px) };
}

/** uPlot's own never end for some ranges that do not start at a round number. */
function logSplits(_plot: uPlot, _axis: number, min: number, max: number): number[] {
  const [first, last] = [Math.floor(Math.log10(min)), Math.ceil(Math.log10(max))];
  const digits = max / min < 3 ? [1, 2, 3, 4, 5, 6, 7, 8, 9] : max / min < 300 ? [1, 2, 5] : [1];
  return Array.from({ length: last - first + 1 }, (_, decade) =>
    digits.map((digit) => Number(`${digit}e${first + decade}`)),
  )
    .flat()
    .filter((split) => split >= min && split <= max);
}

/** Blanks the labels that have no room. */
function spacedOut(plot: uPlot, splits: number[], index: number): (number | null)[] {
  const [scale, room_px] = index === 0 ? ['x', 48] : ['y', 18];
  const length_px = index === 0 ? plot.width - MARGINS_PX.yTicks - MARGINS_PX.label : plot.height - MARGINS_PX.xTicks;
  const { min = 1, max = 10 } = plot.scales[scale] ?? {};
  let last_px = -Infinity;
  return splits.map((split) => {
    const at_px = (length_px * Math.log(split / min)) / Math.log(max / min);
    if (at_px - last_px < room_px) return null;
    last_px = at_px;
    return split;
  });
}

export function axisOf(given: PlotAxis, options: uPlot.Axis): uPlot.Axis {
  const values = (_plot: uPlot, splits: (number | null)[]) =>
    splits.map((split) => (split === null ? '' : significant(split, 7)));
  const ticks = given.log ? { splits: logSplits, filter: spacedOut } : given.whole && { incrs: WHOLE_STEPS };
  return axis({ ...options, label: titleOf(given), values, ...ticks });
}
