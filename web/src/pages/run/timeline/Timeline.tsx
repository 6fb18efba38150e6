import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { runTime } from '../../../plots/timeAxis';
import { CursorNote } from './CursorNote';
import { type GestureTarget, listenForGestures } from './gestures';
import { LanePlot } from './LanePlot';
import { indexAt, type Lane } from './lanes';
import { MarkStrip } from './MarkStrip';
import type { Plotted } from './usePlotted';
import { type Range, shareOf, spanOf, timeAt } from './view';

/** What buttons and keys do. */
export type Moves = Record<'zoomIn' | 'zoomOut' | 'earlier' | 'later' | 'toStart' | 'toEnd' | 'showAll', () => void>;

interface Props {
  lanes: Lane[];
  plotted: Plotted;
  range: Range;
  /** Where the last gesture led, which `range` may not have reached yet. */
  sought: Range;
  showsAll: boolean;
  moves: Moves;
  moveTo: (range: Range) => void;
  pinned_s: number | null;
  onPin: (time_s: number | null) => void;
}

const KEYS: Partial<Record<string, keyof Moves>> = {
  '+': 'zoomIn',
  '=': 'zoomIn',
  ArrowUp: 'zoomIn',
  '-': 'zoomOut',
  ArrowDown: 'zoomOut',
  ArrowLeft: 'earlier',
  ArrowRight: 'later',
  Home: 'toStart',
  End: 'toEnd',
  0: 'showAll',
};

const percent = (share: number) => `${(100 * share).toFixed(3)}%`;

/** The stacked plots, under one cursor and one surface for gestures. */
export function Timeline({ lanes, plotted, range, sought, showsAll, moves, moveTo, pinned_s, onPin }: Props) {
  const area = useRef<HTMLDivElement>(null);
  const [width_px, setWidth] = useState(1000);
  const [pointed, point] = useState<number | null>(null);
  const [selected, select] = useState<[number, number] | null>(null);
  const inView = (time_s: number | null | undefined): time_s is number =>
    time_s != null && time_s >= range.from_s && time_s <= range.to_s;

  // Where single samples are shown, the cursor rests on one, so that its values belong to its time.
  const snapped = (time_s: number) => {
    const { series, marks } = plotted;
    if (series.kind !== 'samples' || marks.gaps.some((gap) => gap.start_s < time_s && time_s < gap.end_s))
      return time_s;
    const before = indexAt(series.time_s, time_s);
    const near_s = [series.time_s[before], series.time_s[before + 1]].filter(inView);
    return near_s.sort((a, b) => Math.abs(a - time_s) - Math.abs(b - time_s))[0] ?? time_s;
  };
  const pin = (share: number) => {
    const onPinned = pinned_s !== null && Math.abs(shareOf(range, pinned_s) - share) * width_px < 6;
    onPin(onPinned ? null : snapped(timeAt(range, share)));
  };
  const target = useRef<GestureTarget>({ range: sought, showsAll, moveTo, point, pin, select });
  target.current = { range: sought, showsAll, moveTo, point, pin, select };

  useLayoutEffect(() => {
    const element = area.current;
    if (!element) return undefined;
    const observer = new ResizeObserver(() => setWidth(element.clientWidth));
    observer.observe(element);
    const stopListening = listenForGestures(element, () => target.current);
    return () => {
      observer.disconnect();
      stopListening();
    };
  }, []);

  const stepPin = (direction: number) => {
    const { time_s } = plotted.series;
    if (!inView(pinned_s)) return snapped(timeAt(range, 0.5));
    const next_s = snapped(pinned_s + (direction * spanOf(range)) / 100);
    return next_s === pinned_s ? time_s[indexAt(time_s, pinned_s) + direction] : next_s;
  };
  const press = (event: KeyboardEvent) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const move = KEYS[event.key];
    if (event.shiftKey && (move === 'earlier' || move === 'later')) {
      const next_s = stepPin(move === 'later' ? 1 : -1);
      if (inView(next_s)) onPin(next_s);
    } else if (move) moves[move]();
    else if (event.key === 'Escape') onPin(null);
    else return;
    event.preventDefault();
  };

  const cursor_s = pointed !== null ? snapped(timeAt(range, pointed)) : inView(pinned_s) ? pinned_s : null;
  const strip = useMemo(
    () => <MarkStrip marks={plotted.marks} range={range} width_px={width_px} />,
    [plotted, range, width_px],
  );
  return (
    <div class="timeline">
      {strip}
      {lanes.map((lane, index) => (
        <LanePlot
          key={lane.key}
          lane={lane}
          plotted={plotted}
          range={range}
          last={index === lanes.length - 1}
          cursor_s={cursor_s}
        />
      ))}
      <div
        ref={area}
        class="timeline-area"
        role="application"
        aria-label="Zoom and pan"
        aria-describedby="timeline-help"
        tabIndex={0}
        onKeyDown={press}
        onDblClick={moves.showAll}
      >
        {plotted.series.time_s.length === 0 && (
          <p class="nothing">
            No samples from {runTime(range.from_s)} to {runTime(range.to_s)}.
          </p>
        )}
        {selected && (
          <div class="selection" style={{ left: percent(selected[0]), width: percent(selected[1] - selected[0]) }} />
        )}
        {inView(pinned_s) && <div class="cursor pinned" style={{ left: percent(shareOf(range, pinned_s)) }} />}
        {cursor_s !== null && (
          <div
            class={`cursor ${shareOf(range, cursor_s) > 0.5 ? 'late' : ''}`}
            style={{ '--at': percent(shareOf(range, cursor_s)) }}
          >
            {!selected && <CursorNote marks={plotted.marks} time_s={cursor_s} pixel_s={spanOf(range) / width_px} />}
          </div>
        )}
      </div>
    </div>
  );
}
