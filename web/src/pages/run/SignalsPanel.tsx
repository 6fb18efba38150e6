import { useCallback, useMemo, useState } from 'preact/hooks';
import { api } from '../../api/client';
import type { Gap, Series, TimeRange } from '../../api/types';
import { Panel } from '../../components/Panel';
import { clockTime, count, duration } from '../../format';
import { LIVE_PERIOD_MS, SLOW_PERIOD_MS, usePoll } from '../../hooks/usePoll';
import { SignalPlot } from './SignalPlot';
import { breakAtGaps, SIGNALS } from './signals';

const POINTS = 1200;
const NARROWEST_S = 0.01;
const FINISHED_PERIOD_MS = 60_000;
const NO_GAPS: Gap[] = [];
const LAST_HOUR: TimeRange = { last_s: 3600 };
const WHOLE_RUN: TimeRange = {};
const PRESETS: [string, TimeRange][] = [
  ['10 min', { last_s: 600 }],
  ['1 h', LAST_HOUR],
  ['1 day', { last_s: 86_400 }],
  ['All', WHOLE_RUN],
];

function Plots({ series, gaps, onZoom }: { series: Series; gaps: Gap[]; onZoom: (from_s: number, to_s: number) => void }) {
  const [cursor, setCursor] = useState<number | null>(null);
  const shownGaps = useMemo(() => gaps.filter((gap) => gap.end_s > series.from_s && gap.start_s < series.to_s), [gaps, series]);
  const broken = useMemo(() => breakAtGaps(series, shownGaps), [series, shownGaps]);
  const cursor_s = cursor === null ? undefined : broken.time_s[cursor];
  const causes = [...new Set(shownGaps.map((gap) => gap.cause))].join('; ');
  return (
    <>
      {SIGNALS.map((signal, index) => (
        <SignalPlot
          key={signal.axisLabel}
          signal={signal}
          series={broken}
          gaps={shownGaps}
          last={index === SIGNALS.length - 1}
          cursor={cursor}
          onCursor={setCursor}
          onZoom={onZoom}
        />
      ))}
      <p class="caption">
        {cursor_s === undefined ? 'Drag across a plot to zoom. Bands span minimum to maximum.' : `At run time ${clockTime(cursor_s)}.`}
        {shownGaps.length > 0 && ` Shaded: ${count(shownGaps.length, 'gap')} without samples (${causes}).`}
      </p>
    </>
  );
}

/** `behind_s` is how far the record has fallen behind the channel, as it does during a fault. */
export function SignalsPanel({ id, live, behind_s }: { id: number; live: boolean; behind_s: number | null }) {
  const [preset, setPreset] = useState(live ? LAST_HOUR : WHOLE_RUN);
  const [zooms, setZooms] = useState<TimeRange[]>([]);
  const range = zooms.at(-1) ?? preset;
  // A long range costs the daemon more, and hardly moves in a second.
  const livePeriod_ms = (range.last_s ?? Infinity) <= 3600 ? LIVE_PERIOD_MS : SLOW_PERIOD_MS;
  const series = usePoll(useCallback(() => api.series(id, range, POINTS), [id, range]), live ? livePeriod_ms : FINISHED_PERIOD_MS);
  const gaps = usePoll(useCallback(() => api.gaps(id), [id]), live ? SLOW_PERIOD_MS : FINISHED_PERIOD_MS);
  const zoom = useCallback((from_s: number, to_s: number) => {
    setZooms((outer) => [...outer, { from_s, to_s: Math.max(to_s, from_s + NARROWEST_S) }]);
  }, []);
  const choose = (chosen: TimeRange) => {
    setPreset(chosen);
    setZooms([]);
  };
  const tools = (
    <>
      {behind_s !== null && <span class="badge tone-warning">Last recorded {duration(behind_s)} ago</span>}
      {zooms.length > 0 && <button onClick={() => setZooms(zooms.slice(0, -1))}>Zoom out</button>}
      <div class="segmented" role="group" aria-label="Time range">
        {PRESETS.map(([label, choice]) => (
          <button key={label} aria-pressed={choice === range} onClick={() => choose(choice)}>{label}</button>
        ))}
      </div>
    </>
  );
  const whyEmpty = zooms.length > 0 ? 'No samples in this range. Zoom out to see more.' : 'No samples. They are plotted here as the run records them.';
  return (
    <Panel title="Signals" source={series} tools={tools}>
      {(data) => data.time_s.length === 0 ? <p class="empty">{whyEmpty}</p> : <Plots series={data} gaps={gaps.data ?? NO_GAPS} onZoom={zoom} />}
    </Panel>
  );
}
