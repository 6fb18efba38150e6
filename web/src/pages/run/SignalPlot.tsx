import { useCallback, useMemo, useRef } from 'preact/hooks';
import type uPlot from 'uplot';
import type { Gap, Quantity, Series } from '../../api/types';
import { fixed, withUnit } from '../../format';
import { dragZoom, POINTING_CURSOR } from '../../plots/dragZoom';
import { Legend } from '../../plots/Legend';
import { Plot, type PlotOptions } from '../../plots/Plot';
import { paddedRange, token, translucent, valueAxis } from '../../plots/theme';
import { timeAxis } from '../../plots/timeAxis';
import type { Signal } from './signals';

interface Props {
  signal: Signal;
  series: Series;
  gaps: Gap[];
  /** The lowest of the stack carries the time axis for all. */
  last: boolean;
  cursor: number | null;
  onCursor: (index: number | null) => void;
  onZoom: (from_s: number, to_s: number) => void;
}

function shade(plot: uPlot, gaps: Gap[]) {
  const { ctx, bbox } = plot;
  ctx.save();
  ctx.fillStyle = translucent('ambient');
  for (const gap of gaps) {
    const left_px = Math.max(plot.valToPos(gap.start_s, 'x', true), bbox.left);
    const right_px = Math.min(plot.valToPos(gap.end_s, 'x', true), bbox.left + bbox.width);
    ctx.fillRect(left_px, bbox.top, Math.max(right_px - left_px, 1), bbox.height);
  }
  ctx.restore();
}

/** One quantity over run time, as the band between each bucket's minimum and maximum. */
export function SignalPlot({ signal, series, gaps, last, cursor, onCursor, onZoom }: Props) {
  // Through a ref, so that new gaps do not rebuild the plot under the pointer.
  const latestGaps = useRef(gaps);
  latestGaps.current = gaps;
  // uPlot paints later series on top, and the first trace matters most.
  const painted = useMemo(() => [...signal.traces].reverse(), [signal]);

  const options = useCallback((): PlotOptions => ({
    padding: [6, 24, 0, 0],
    scales: { x: { time: false }, y: { range: paddedRange(signal.minSpan) } },
    axes: [timeAxis(last), valueAxis(signal.axisLabel)],
    series: [{}, ...painted.flatMap(({ colour }) => [0, 1].map(() => ({ stroke: token(colour), width: 1, points: { size: 4, fill: token(colour) } })))],
    bands: painted.map(({ colour }, index) => ({ series: [2 * index + 1, 2 * index + 2], fill: translucent(colour) })),
    cursor: { ...POINTING_CURSOR, sync: { key: 'signals' } },
    plugins: [dragZoom(onZoom)],
    hooks: {
      drawAxes: [(plot) => shade(plot, latestGaps.current)],
      setCursor: [(plot) => onCursor(plot.cursor.idx ?? null)],
    },
  }), [signal, painted, last, onCursor, onZoom]);

  const data = useMemo(
    (): uPlot.AlignedData => [series.time_s, ...painted.flatMap(({ quantity }) => [series[quantity].max, series[quantity].min])],
    [series, painted],
  );

  const valueOf = (quantity: Quantity) => {
    const { min, max } = series[quantity];
    if (max.every((value) => value === null)) return 'not measured';
    if (cursor === null) return undefined;
    const low = fixed(min[cursor], signal.decimals);
    const high = withUnit(max[cursor], signal.decimals, signal.unit);
    return low === fixed(max[cursor], signal.decimals) ? high : `${low} to ${high}`;
  };

  return (
    <div class={`signal ${last ? 'last' : ''}`}>
      <Legend entries={signal.traces.map(({ quantity, label, colour }) => ({ label, colour, mark: 'line', value: valueOf(quantity) }))} />
      <Plot label={`${signal.axisLabel} over run time`} options={options} data={data} xMin={series.from_s} xMax={series.to_s} />
    </div>
  );
}
