import { useEffect, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import { Button } from '../components/Button';
import { significant, titleOf } from '../format';
import { useTheme } from '../hooks/useTheme';
import { dragZoom, POINTING_CURSOR } from './dragZoom';
import { Legend } from './Legend';
import { drawTraces, type Guide, lookOf, nearestPoint, type Trace } from './traces';
import { axisOf, type Contents, MARGINS_PX, type PlotAxis, type Range, rangesOf } from './xyAxes';

export type { Guide, PlotAxis, Trace };

interface Props extends Contents {
  label: string;
  /** The least: it grows to fill a card. */
  height_px?: number;
  /** By default, there is one for two traces or more. */
  legend?: boolean;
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
    const plot = new uPlot(
      {
        ...size(),
        legend: { show: false },
        padding: [MARGINS_PX.top, MARGINS_PX.right, 0, 0],
        scales: {
          x: { time: false, distr: now().x.log ? 3 : 1, range: () => ranges.x },
          y: { distr: now().y.log ? 3 : 1, range: () => ranges.y },
        },
        axes: [
          axisOf(now().x, { size: MARGINS_PX.xTicks, space: 64 }),
          axisOf(now().y, { size: MARGINS_PX.yTicks, space: now().equalAxes ? 64 : 32 }),
        ],
        series: [{}, { paths: () => null, points: { show: false } }],
        cursor: { ...POINTING_CURSOR, x: false, points: { show: false } },
        plugins: now().equalAxes ? [] : [dragZoom((from, to) => setZoom([from, to]))],
        hooks: { draw: [(drawn) => drawTraces(drawn, now().traces, now().guides ?? [])], setCursor: [point] },
      },
      [ranges.x, ranges.y],
      element,
    );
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

  const valueOf = (given: PlotAxis, value: number | null | undefined) =>
    given.unit ? `${significant(value, 5)} ${given.unit}` : `${given.label} ${significant(value, 5)}`;
  return (
    <div class="xy-plot">
      <div
        class="plot"
        ref={box}
        role="img"
        aria-label={`${label}: ${titleOf(y)} against ${titleOf(x)}`}
        style={{ minHeight: `${height_px}px` }}
      />
      {pointed && (
        <>
          <span
            class="pointed-dot"
            style={{
              left: `${pointed.left_px + MARGINS_PX.yTicks + MARGINS_PX.label}px`,
              top: `${pointed.top_px + MARGINS_PX.top}px`,
            }}
          />
          <p class="pointed">
            <strong>{pointed.trace.label}</strong>{' '}
            {[
              valueOf(x, pointed.trace.x[pointed.index]),
              valueOf(y, pointed.trace.y[pointed.index]),
              pointed.trace.describe?.(pointed.index),
            ]
              .filter(Boolean)
              .join(' · ')}
          </p>
        </>
      )}
      {zoom && (
        <Button small onClick={() => setZoom(null)}>
          Show all
        </Button>
      )}
      {legend && (
        <Legend
          entries={traces.flatMap((trace, index) =>
            trace.unlisted ? [] : [{ label: trace.label, ...lookOf(trace, index) }],
          )}
        />
      )}
    </div>
  );
}
