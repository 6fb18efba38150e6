// Mouse, wheel and touch over the plots. Places are shares of the plots' width, from 0 to 1.
import { panned, type Range, timeAt, zoomed } from './view';

export interface GestureTarget {
  range: Range;
  showsAll: boolean;
  moveTo: (range: Range) => void;
  point: (share: number | null) => void;
  pin: (share: number) => void;
  select: (shares: [number, number] | null) => void;
}

const SHORTEST_DRAG_PX = 6;
const WHEEL_PX_PER_DOUBLING = 200;
const WHEEL_UNITS_PX = [1, 33, 400];

/** Returns what takes the listeners off again. */
export function listenForGestures(area: HTMLElement, target: () => GestureTarget): () => void {
  const listening = new AbortController();
  const on = <Name extends keyof HTMLElementEventMap>(
    name: Name,
    listener: (event: HTMLElementEventMap[Name]) => void,
  ) => area.addEventListener(name, listener, { signal: listening.signal, passive: false });
  const shareOf = ({ clientX }: MouseEvent) => (clientX - area.getBoundingClientRect().left) / area.clientWidth;
  const within = (share: number) => Math.min(Math.max(share, 0), 1);

  const pointers = new Map<number, { start: number; now: number }>();
  let drag = { range: target().range, pans: false, moved: false };
  // A finger that comes or goes starts the gesture again from where things are.
  const restart = () => {
    for (const pointer of pointers.values()) pointer.start = pointer.now;
    drag.range = target().range;
  };

  on('pointerdown', (event) => {
    if (event.button > 1) return;
    area.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, { start: shareOf(event), now: shareOf(event) });
    drag = {
      ...drag,
      pans: event.pointerType === 'touch' || event.shiftKey || event.button === 1,
      moved: pointers.size > 1,
    };
    restart();
  });

  on('pointermove', (event) => {
    const pointer = pointers.get(event.pointerId);
    if (event.pointerType !== 'touch') target().point(within(shareOf(event)));
    if (!pointer) return;
    pointer.now = shareOf(event);
    drag.moved ||= Math.abs(pointer.now - pointer.start) * area.clientWidth >= SHORTEST_DRAG_PX;
    if (!drag.moved) return;
    const other = [...pointers.values()].find((candidate) => candidate !== pointer);
    if (other) {
      const apart = (a: number, b: number) => Math.max(Math.abs(a - b), 0.02);
      const [start, now] = [(pointer.start + other.start) / 2, (pointer.now + other.now) / 2];
      const factor = apart(pointer.start, other.start) / apart(pointer.now, other.now);
      target().moveTo(panned(zoomed(drag.range, factor, start), start - now));
    } else if (drag.pans) {
      target().moveTo(panned(drag.range, pointer.start - pointer.now));
    } else {
      target().select([within(Math.min(pointer.start, pointer.now)), within(Math.max(pointer.start, pointer.now))]);
    }
  });

  const end = (event: PointerEvent) => {
    const pointer = pointers.get(event.pointerId);
    if (!pointer) return;
    pointers.delete(event.pointerId);
    restart();
    const { range, select, pin, moveTo } = target();
    select(null);
    if (event.type === 'pointercancel') return;
    const [start, now] = [within(pointer.start), within(pointer.now)];
    if (!drag.moved) pin(now);
    else if (!drag.pans && Math.abs(now - start) * area.clientWidth >= SHORTEST_DRAG_PX) {
      moveTo({ from_s: timeAt(range, Math.min(start, now)), to_s: timeAt(range, Math.max(start, now)) });
    }
  };
  on('pointerup', end);
  on('pointercancel', end);
  on('pointerleave', () => target().point(null));

  on('wheel', (event) => {
    const { range, showsAll, moveTo } = target();
    const unit_px = WHEEL_UNITS_PX[event.deltaMode] ?? 1;
    const pans = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
    // With nothing left to zoom out to, the wheel scrolls the page as it does elsewhere.
    if (showsAll && !event.ctrlKey && (pans || event.deltaY > 0)) return;
    event.preventDefault();
    if (pans) moveTo(panned(range, ((event.deltaX || event.deltaY) * unit_px) / area.clientWidth));
    else moveTo(zoomed(range, 2 ** ((event.deltaY * unit_px) / WHEEL_PX_PER_DOUBLING), within(shareOf(event))));
  });

  return () => listening.abort();
}
