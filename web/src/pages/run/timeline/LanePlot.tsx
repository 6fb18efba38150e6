import { useCallback, useMemo, useRef } from 'preact/hooks';
import type uPlot from 'uplot';
import { fixed, titleOf, UNKNOWN, withUnit } from '../../../format';
import { Legend } from '../../../plots/Legend';
import { Plot, type PlotOptions } from '../../../plots/Plot';
import { paddedRange, valueAxis } from '../../../plots/theme';
import { timeAxis } from '../../../plots/timeAxis';
import { drawLane, indicesIn } from './drawLane';
import { type Band, bandOf, indexAt, type Lane } from './lanes';
import type { Plotted } from './usePlotted';
import type { Range } from './view';

interface Props {
  lane: Lane;
  plotted: Plotted;
  range: Range;
  /** The lowest of the stack carries the time axis for all. */
  last: boolean;
  cursor_s: number | null;
}

function extremesOf(bands: Band[], range: Range): (number | null)[] {
  const values = bands.flatMap((band) => {
    const [first, last] = indicesIn(band, range);
    return [...band.min.slice(first, last + 1), ...band.max.slice(first, last + 1)].filter((value) => value !== null);
  });
  return values.length > 0 ? [Math.min(...values), Math.max(...values)] : [null, null];
}

/** Quantities of one unit over run time: samples as a line, and many samples as the band between their extremes. */
export function LanePlot({ lane, plotted, range, last, cursor_s }: Props) {
  const title = titleOf(lane);
  const { minSpan } = lane;
  const bands = useMemo(
    () => lane.traces.map((trace) => ({ ...trace, ...bandOf(trace, plotted.series, plotted.signals) })),
    [lane, plotted],
  );
  // Through a ref, so that new values do not build a new plot.
  const latest = useRef({ bands, range, plotted });
  latest.current = { bands, range, plotted };

  const options = useCallback(
    (): PlotOptions => ({
      padding: [6, 24, 0, 0],
      scales: { x: { time: false }, y: { range: paddedRange(minSpan) } },
      axes: [timeAxis(last), { ...valueAxis(title), size: 54 }],
      series: [{}, { paths: () => null, points: { show: false } }],
      cursor: { show: false },
      hooks: {
        draw: [
          (plot) => {
            const now = latest.current;
            drawLane(plot, now.bands, now.range, now.plotted.marks);
            // Tests and the benchmark cannot read a canvas.
            plot.root.dataset.drawn = `${now.plotted.series.from_s} ${now.plotted.series.to_s}`;
          },
        ],
      },
    }),
    [title, minSpan, last],
  );
  const corners = useMemo(
    (): uPlot.AlignedData => [[range.from_s, range.to_s], extremesOf(bands, range)],
    [bands, range],
  );

  const valueOf = ({ time_s, min, max }: Band) => {
    if (time_s.length > 0 && max.every((value) => value === null)) return 'not measured';
    if (cursor_s === null) return undefined;
    if (plotted.marks.gaps.some((gap) => gap.start_s < cursor_s && cursor_s < gap.end_s)) return UNKNOWN;
    const index = indexAt(time_s, cursor_s);
    const [low, high] = [fixed(min[index], lane.decimals), withUnit(max[index], lane.decimals, lane.unit)];
    return low === fixed(max[index], lane.decimals) ? high : `${low} to ${high}`;
  };

  return (
    <div class={`lane ${last ? 'last' : ''}`}>
      <Legend
        entries={bands.map((band) => ({ label: band.label, colour: band.colour, mark: 'line', value: valueOf(band) }))}
      />
      <Plot label={`${title} over run time`} options={options} data={corners} xMin={range.from_s} xMax={range.to_s} />
    </div>
  );
}
