import { useCallback, useMemo, useState } from 'preact/hooks';
import type uPlot from 'uplot';
import { MAX_ROWS } from '../../api/client';
import { count, withUnit } from '../../format';
import { POINTING_CURSOR } from '../../plots/dragZoom';
import { Legend, type LegendEntry } from '../../plots/Legend';
import { Plot, type PlotOptions } from '../../plots/Plot';
import { axis, paddedRange, token, valueAxis } from '../../plots/theme';
import { type Health, type HealthTrace, healthTraces } from './health';
import { HealthReadouts } from './HealthReadouts';

type Look = Pick<LegendEntry, 'colour' | 'mark'>;

const CYCLE_STEPS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 50_000];
const LEGEND_ORDER: Look['mark'][] = ['point', 'ring', 'line', 'dashed', 'dotted'];
const DASHES: Partial<Record<Look['mark'], number[]>> = { dashed: [6, 4], dotted: [2, 3] };

function seriesOf({ colour, mark }: Look): uPlot.Series {
  const stroke = token(colour);
  if (mark === 'point' || mark === 'ring') {
    return { stroke, paths: () => null, points: { show: true, size: 9, width: 2, fill: mark === 'point' ? stroke : token('surface') } };
  }
  const dash = DASHES[mark]?.map((length_px) => length_px * devicePixelRatio);
  return { stroke, width: 1.5, dash, spanGaps: true, points: { size: 4, space: 12, fill: stroke } };
}

function Traces({ traces }: { traces: HealthTrace[] }) {
  const [cursor, setCursor] = useState<number | null>(null);
  const cycles = useMemo(() => [...new Set(traces.flatMap((trace) => [...trace.soh_pct.keys()]))].sort((a, b) => a - b), [traces]);
  const data = useMemo(
    (): uPlot.AlignedData => [cycles, ...traces.map((trace) => cycles.map((cycle) => trace.soh_pct.get(cycle) ?? null))],
    [cycles, traces],
  );
  // As text, so that the plot is rebuilt only when a trace comes or goes, not with every poll.
  const looks = JSON.stringify(traces.map(({ colour, mark }) => ({ colour, mark })));
  const options = useCallback((): PlotOptions => ({
    padding: [8, 16, 0, 0],
    scales: { x: { time: false }, y: { range: paddedRange(1) } },
    axes: [axis({ label: 'Cycle', size: 26, incrs: CYCLE_STEPS }), valueAxis('SOH (% of rated)')],
    series: [{}, ...(JSON.parse(looks) as Look[]).map(seriesOf)],
    cursor: POINTING_CURSOR,
    hooks: { setCursor: [(plot) => setCursor(plot.cursor.idx ?? null)] },
  }), [looks]);

  const first = cycles[0] ?? 0;
  const last = cycles.at(-1) ?? 0;
  const margin = Math.max(0.5, (last - first) * 0.02);
  const cycle = cursor === null ? undefined : cycles[cursor];
  const entries = traces.map((trace) => ({ ...trace, value: cycle === undefined ? undefined : withUnit(trace.soh_pct.get(cycle), 1, '%') }));
  return (
    <div class="health">
      <Plot label="State of health by cycle" options={options} data={data} xMin={first - margin} xMax={last + margin} />
      <Legend entries={entries.sort((a, b) => LEGEND_ORDER.indexOf(a.mark) - LEGEND_ORDER.indexOf(b.mark))} />
    </div>
  );
}

export function HealthPlot({ health }: { health: Health }) {
  const traces = useMemo(() => healthTraces(health), [health]);
  return (
    <>
      <HealthReadouts health={health} />
      {traces.length > 0 ? <Traces traces={traces} /> : (
        <p class="empty">Nothing to plot. Estimates come from charges and drive cycles, and measurements from capacity checkpoints.</p>
      )}
      {health.estimates.length === MAX_ROWS && <p class="caption">Only the newest {count(MAX_ROWS, 'estimate')} are plotted.</p>}
    </>
  );
}
