import { useCallback, useMemo } from 'preact/hooks';
import type { Run } from '../../../../contract/runs';
import { linkTo, request } from '../../../api/client';
import { Badge } from '../../../components/Badge';
import { Button } from '../../../components/Button';
import { Empty, Loading } from '../../../components/Notice';
import { Card, Panel } from '../../../components/Panel';
import { Segmented } from '../../../components/Tabs';
import { duration, significant } from '../../../format';
import { useOnChange } from '../../../hooks/useOnChange';
import { usePoll } from '../../../hooks/usePoll';
import { staleAfter_s, useRack } from '../../../hooks/useRack';
import { setQuery } from '../../../hooks/useRoute';
import { runTime } from '../../../plots/timeAxis';
import { CellBars } from '../CellBars';
import { isOver } from '../run';
import { LaneChooser, MOST_LANES } from './LaneChooser';
import { cellSignal, DEFAULT_LANES, lanesFor } from './lanes';
import { MarkLegend } from './MarkStrip';
import { type Moves, Timeline } from './Timeline';
import { usePlotted } from './usePlotted';
import { useView } from './useView';
import { follows, panned, type Range, rangeOf, shareOf, spanOf, viewOf, WHOLE_RUN, zoomed } from './view';

const LAST_HOUR = { last_s: 3600 };
const NAMES_PERIOD_MS = 10_000;
const ZOOM_STEP = 3;
const PRESETS = [
  { value: 600, label: '10 min' },
  { value: 3600, label: '1 h' },
  { value: 86_400, label: '1 day' },
  { value: Infinity, label: 'All' },
];

/** Says so when the record has fallen behind the channel, as it does during a fault. */
function RecordingLag({ run }: { run: Run }) {
  const { channels, status } = useRack();
  const behind_s = (channels.find(({ run_id }) => run_id === run.id)?.sample?.time_s ?? 0) - run.duration_s;
  return behind_s > staleAfter_s(status) ? <Badge tone="warning">Last recorded {duration(behind_s)} ago</Badge> : null;
}

function RangeText({ id, range }: { id: number; range: Range }) {
  const span_s = spanOf(range);
  const length =
    span_s < 1
      ? `${significant(1000 * span_s, 3)} ms`
      : span_s < 60
        ? `${significant(span_s, 3)} s`
        : duration(Math.round(span_s));
  const resolution_s = Math.min(span_s / 60, 1);
  return (
    <p>
      <strong>{length}</strong>, from {runTime(range.from_s, resolution_s)} to {runTime(range.to_s, resolution_s)}
      {' · '}
      <a href={linkTo('GET /runs/{id}/export', { id, query: range })} download>
        CSV of this range
      </a>
    </p>
  );
}

function useLanes(names: string, query: URLSearchParams) {
  const asked = Number(query.get('cell'));
  const followed = names.split(',').includes(cellSignal(asked)) ? asked : undefined;
  const offered = useMemo(() => lanesFor(names ? names.split(',') : [], followed), [names, followed]);
  const among = (keys: string) => offered.filter(({ key }) => keys.split(',').includes(key)).slice(0, MOST_LANES);
  const chosen = among(query.get('plots') ?? '');
  return { offered, lanes: chosen.length > 0 ? chosen : among(DEFAULT_LANES), followed, hasSignals: names !== '' };
}

interface Props {
  run: Run;
  query: URLSearchParams;
  /** Goes up when this page has changed the run. */
  revision: number;
  pinned_s: number | null;
  onPin: (time_s: number | null) => void;
}

/** `names` are those of the run's signals, with commas between. */
function Signals({ run, query, revision, pinned_s, onPin, names }: Props & { names: string }) {
  const live = !isOver(run);
  const { view, asked, waits, show } = useView(query, live ? LAST_HOUR : WHOLE_RUN);
  const { offered, lanes, followed, hasSignals } = useLanes(names, query);
  const source = usePlotted(run.id, asked, lanes, hasSignals, live);
  const { data, refresh } = source;
  useOnChange(revision, refresh);

  // The plots end where their own samples do, not where another reply says that the run has got to.
  const end_s = data && follows(view) && data.view === view ? data.series.to_s : run.duration_s;
  const range = rangeOf(view, end_s);
  const { from_s, to_s } = waits && data ? rangeOf(data.view, data.series.to_s) : range;
  const drawn = useMemo(() => ({ from_s, to_s }), [from_s, to_s]);
  const showsAll = follows(view) && range.from_s === 0;
  const moveTo = (next: Range) => show(viewOf(next, { end_s, live }));
  const atEnd = follows(view) || (!live && range.to_s >= end_s);
  const zoom = (factor: number) => () => {
    const pin = shareOf(range, pinned_s ?? NaN);
    moveTo(zoomed(range, factor, pin >= 0 && pin <= 1 ? pin : live && follows(view) ? 1 : 0.5));
  };
  const moves: Moves = {
    zoomIn: zoom(1 / ZOOM_STEP),
    zoomOut: zoom(ZOOM_STEP),
    earlier: () => moveTo(panned(range, -0.5)),
    later: () => moveTo(panned(range, 0.5)),
    toStart: () => moveTo({ from_s: 0, to_s: spanOf(range) }),
    toEnd: () => show({ last_s: spanOf(range) }),
    showAll: () => show(WHOLE_RUN),
  };

  const tools = run.sample_count > 0 && (
    <>
      {live && <RecordingLag run={run} />}
      {live &&
        (follows(view) ? (
          <Button icon="pause" title="Keep this range in view" onClick={() => show(range)}>
            Hold
          </Button>
        ) : (
          <Button icon="play" title="Go to the newest samples and follow them" onClick={moves.toEnd}>
            Follow
          </Button>
        ))}
      <div class="joined" role="group" aria-label="Move">
        <Button icon="left" aria-label="Earlier" disabled={range.from_s <= 0} onClick={moves.earlier} />
        <Button icon="minus" aria-label="Zoom out" disabled={showsAll} onClick={moves.zoomOut} />
        <Button icon="plus" aria-label="Zoom in" onClick={moves.zoomIn} />
        <Button icon="right" aria-label="Later" disabled={atEnd} onClick={moves.later} />
      </div>
      <Segmented
        label="Show the last"
        options={PRESETS}
        value={follows(view) ? view.last_s : 0}
        onChange={(last_s) => show({ last_s })}
      />
      <LaneChooser offered={offered} shown={lanes} onChange={(keys) => setQuery({ plots: keys.join() })} />
    </>
  );
  const follow = (cell: number) =>
    setQuery({
      cell: cell === followed ? null : cell,
      plots: [...new Set([...lanes.map(({ key }) => key), 'cells'])].join(),
    });
  return (
    <>
      <Panel title="Signals" source={source} tools={tools}>
        {(plotted) =>
          run.sample_count === 0 ? (
            <Empty title="No samples">
              {live ? 'They are plotted here as the run records them.' : 'The run ended before it recorded any.'}
            </Empty>
          ) : (
            <>
              <Timeline
                range={drawn}
                sought={range}
                {...{ lanes, plotted, showsAll, moves, moveTo, pinned_s, onPin }}
              />
              <div class="caption timeline-caption">
                <RangeText id={run.id} range={drawn} />
                <MarkLegend />
                <p id="timeline-help">
                  {plotted.series.kind === 'samples' ? 'Every sample is shown. ' : 'Bands span minimum to maximum. '}
                  {plotted.signals?.thinned &&
                    'BMS and auxiliary signals are thinned at this zoom, so a brief extreme can be missed. '}
                  <span class="by-touch">Pinch to zoom, swipe to pan, and tap to read values.</span>
                  <span class="by-mouse">
                    Drag or scroll to zoom, with Shift to pan. Click to pin the cursor. Keys: + and − zoom, ← and →
                    pan, or with Shift move the pin.
                  </span>
                </p>
              </div>
            </>
          )
        }
      </Panel>
      {data?.signals && (
        <CellBars
          run={run}
          recorded={data.signals.latest}
          now={live && follows(view)}
          followed={followed}
          onFollow={follow}
        />
      )}
    </>
  );
}

export function SignalsPanel(props: Props) {
  const { id } = props.run;
  const load = useCallback(
    async () => Object.keys((await request('GET /runs/{id}/signal-series', { id })).latest).join(),
    [id],
  );
  const source = usePoll(load, isOver(props.run) ? undefined : NAMES_PERIOD_MS);
  if (source.data === undefined && !source.error)
    return (
      <Card title="Signals">
        <Loading />
      </Card>
    );
  return <Signals {...props} names={source.data ?? ''} />;
}
