import { useEffect, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import { Button } from '../components/Button';
import { significant, titleOf } from '../format';
import { useTheme } from '../hooks/useTheme';
import { dragZoom, POINTING_CURSOR } from './dragZoom';
import { Legend } from './Legend';
import { axis } from './theme';
import { drawTraces, type Guide, lookOf, nearestPoint, type Trace } from './traces';

export type { Guide, Trace };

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

interface Props {
  label: string;
  x: PlotAxis;
  y: PlotAxis;
  traces: readonly Trace[];
  guides?: readonly Guide[];
  /** One unit is as long on x as on y, as in a Nyquist plot. Otherwise dragging zooms x. */
  equalAxes?: boolean;
  /** The least: it grows to fill a card. */
  height_px?: number;
  /** By default, there is one for two traces or more. */
  legend?: boolean;
}

type Range = [min: number, max: number];

// Fixed, so that stacked plots line up and equal axes can be worked out before drawing.
const MARGINS_PX = { top: 8, right: 20, xTicks: 26, yTicks: 50, label: 18 };

function rangeOf(values: (number | null | undefined)[], { log, min, max, minSpan = 0 }: PlotAxis, margin: number): Range {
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

function rangesOf(plot: uPlot, { x, y, traces, guides = [], equalAxes }: Props, zoom: Range | null): { x: Range; y: Range } {
  const inView = (at: number | null | undefined) => !zoom || (at != null && at >= zoom[0] && at <= zoom[1]);
  const heights = traces.flatMap((trace) => (trace.intervalMayClip ? [trace.y] : [trace.y, trace.low ?? [], trace.high ?? []])
    .flatMap((values) => values.filter((_, index) => inView(trace.x[index]))));
  const xRange = zoom ?? rangeOf([...traces.flatMap((trace) => trace.x), ...guides.map((guide) => guide.x)], x, equalAxes ? 0.06 : 0.015);
  const yRange = rangeOf([...heights, ...guides.map((guide) => guide.y)], y, 0.06);
  if (!equalAxes) return { x: xRange, y: yRange };
  const { top, right, xTicks, yTicks, label } = MARGINS_PX;
  const [width_px, height_px] = [Math.max(1, plot.width - right - yTicks - label), Math.max(1, plot.height - top - xTicks - label)];
  const perPixel = Math.max((xRange[1] - xRange[0]) / width_px, (yRange[1] - yRange[0]) / height_px);
  const widen = ([low, high]: Range, length_px: number): Range => [(low + high - perPixel * length_px) / 2, (low + high + perPixel * length_px) / 2];
  return { x: widen(xRange, width_px), y: widen(yRange, height_px) };
}

/** uPlot's own never end for some ranges that do not start at a round number. */
function logSplits(_plot: uPlot, _axis: number, min: number, max: number): number[] {
  const [first, last] = [Math.floor(Math.log10(min)), Math.ceil(Math.log10(max))];
  const digits = max / min < 3 ? [1, 2, 3, 4, 5, 6, 7, 8, 9] : max / min < 300 ? [1, 2, 5] : [1];
  return Array.from({ length: last - first + 1 }, (_, decade) => digits.map((digit) => Number(`${digit}e${first + decade}`)))
    .flat().filter((split) => split >= min && split <= max);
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

function axisOf(given: PlotAxis, options: uPlot.Axis): uPlot.Axis {
  const values = (_plot: uPlot, splits: (number | null)[]) => splits.map((split) => (split === null ? '' : significant(split, 7)));
  const ticks = given.log ? { splits: logSplits, filter: spacedOut } : given.whole && { incrs: WHOLE_STEPS };
  return axis({ ...options, label: titleOf(given), values, ...ticks });
}

/** Any traces against any two axes, with the value under the pointer. Memoise large traces. */
export function XYPlot(props: Props) {
  const { label, x, y, traces, guides, equalAxes, height_px = 260, legend = traces.length > 1 } = props;
  const box = useRef<HTMLDivElement>(null);
  const redraw = useRef<() => void>();
  const [zoom, setZoom] = useState<Range | null>(null);
  const [pointed, setPointed] = useState<ReturnType<typeof nearestPoint>>();
  const latest = useRef({ props, zoom });
  latest.current = { props, zoom };
  const theme = useTheme();
  const frame = JSON.stringify([titleOf(x), titleOf(y), x.log, y.log, x.whole, y.whole, equalAxes, theme]);

  useEffect(() => {
    const element = box.current;
    if (!element) return undefined;
    const now = () => latest.current.props;
    const size = () => ({ width: element.clientWidth, height: element.clientHeight });
    let ranges = { x: [1, 10] as Range, y: [1, 10] as Range };
    const point = (plot: uPlot) => {
      const { left = -1, top = -1 } = plot.cursor;
      setPointed(left < 0 ? undefined : nearestPoint(plot, now().traces, left, top));
    };
    // uPlot draws the axes. The traces are drawn apart, since they need not share their x values or have them in order.
    const plot = new uPlot({
      ...size(),
      legend: { show: false },
      padding: [MARGINS_PX.top, MARGINS_PX.right, 0, 0],
      scales: { x: { time: false, distr: now().x.log ? 3 : 1, range: () => ranges.x }, y: { distr: now().y.log ? 3 : 1, range: () => ranges.y } },
      axes: [axisOf(now().x, { size: MARGINS_PX.xTicks, space: 64 }), axisOf(now().y, { size: MARGINS_PX.yTicks, space: now().equalAxes ? 64 : 32 })],
      series: [{}, { paths: () => null, points: { show: false } }],
      cursor: { ...POINTING_CURSOR, x: false, points: { show: false } },
      plugins: now().equalAxes ? [] : [dragZoom((from, to) => setZoom([from, to]))],
      hooks: { draw: [(drawn) => drawTraces(drawn, now().traces, now().guides ?? [])], setCursor: [point] },
    }, [ranges.x, ranges.y], element);
    redraw.current = () => {
      plot.setSize(size());
      ranges = rangesOf(plot, now(), latest.current.zoom);
      plot.setData([ranges.x, ranges.y]);
      element.dataset.ranges = JSON.stringify(ranges);
    };
    const observer = new ResizeObserver(redraw.current);
    observer.observe(element);
    setZoom(null);
    return () => {
      observer.disconnect();
      plot.destroy();
    };
  }, [frame]);

  useEffect(() => redraw.current?.(), [frame, traces, guides, zoom, x.min, x.max, y.min, y.max]);

  const valueOf = (given: PlotAxis, value: number | null | undefined) => (given.unit ? `${significant(value, 5)} ${given.unit}` : `${given.label} ${significant(value, 5)}`);
  return (
    <div class="xy-plot">
      <div class="plot" ref={box} role="img" aria-label={`${label}: ${titleOf(y)} against ${titleOf(x)}`} style={{ minHeight: `${height_px}px` }} />
      {pointed && (
        <>
          <span class="pointed-dot" style={{ left: `${pointed.left_px + MARGINS_PX.yTicks + MARGINS_PX.label}px`, top: `${pointed.top_px + MARGINS_PX.top}px` }} />
          <p class="pointed">
            <strong>{pointed.trace.label}</strong>{' '}
            {[valueOf(x, pointed.trace.x[pointed.index]), valueOf(y, pointed.trace.y[pointed.index]), pointed.trace.describe?.(pointed.index)].filter(Boolean).join(' · ')}
          </p>
        </>
      )}
      {zoom && <Button small onClick={() => setZoom(null)}>Show all</Button>}
      {legend && <Legend entries={traces.flatMap((trace, index) => (trace.unlisted ? [] : [{ label: trace.label, ...lookOf(trace, index) }]))} />}
    </div>
  );
}
