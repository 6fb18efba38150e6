// Which part of a run is shown, and how gestures and the address change that.

export interface Range {
  from_s: number;
  to_s: number;
}

/** A fixed range, or the newest `last_s` of the run, which is all of it if that is infinite. */
export type View = Range | { last_s: number };

/** How much of a run there is. */
interface Extent {
  end_s: number;
  live: boolean;
}

export const WHOLE_RUN = { last_s: Infinity };
const NARROWEST_S = 0.01;

export const spanOf = ({ from_s, to_s }: Range) => to_s - from_s;
export const follows = (view: View) => 'last_s' in view;
export const shareOf = (range: Range, time_s: number) => (time_s - range.from_s) / spanOf(range);
export const timeAt = (range: Range, share: number) => range.from_s + share * spanOf(range);

export function rangeOf(view: View, end_s: number): Range {
  return follows(view) ? { from_s: Math.max(0, end_s - view.last_s), to_s: Math.max(end_s, NARROWEST_S) } : view;
}

/** Kept within the run. A view that reaches the end of a live run follows it. */
export function viewOf(range: Range, { end_s, live }: Extent): View {
  const span_s = Math.max(spanOf(range), NARROWEST_S);
  if (span_s >= end_s) return WHOLE_RUN;
  const from_s = Math.min(Math.max((range.from_s + range.to_s - span_s) / 2, 0), end_s - span_s);
  return live && range.to_s >= end_s ? { last_s: span_s } : { from_s, to_s: from_s + span_s };
}

/** `factor` times as long, with the time at `share` of it staying in its place. */
export function zoomed(range: Range, factor: number, share: number): Range {
  const span_s = Math.max(spanOf(range) * factor, NARROWEST_S);
  const fixed_s = timeAt(range, share);
  return { from_s: fixed_s - share * span_s, to_s: fixed_s + (1 - share) * span_s };
}

export const panned = (range: Range, share: number): Range => (
  { from_s: timeAt(range, share), to_s: timeAt(range, share + 1) });

/** For the address, with no more digits than a plot can show. */
export function queryOf(view: View): Record<'from' | 'to' | 'last', string | null> {
  const decimals = Math.ceil(4 - Math.log10(follows(view) ? view.last_s : spanOf(view)));
  const text = (time_s: number) => String(Number(time_s.toFixed(Math.max(0, decimals))));
  if (!follows(view)) return { from: text(view.from_s), to: text(view.to_s), last: null };
  return { from: null, to: null, last: view.last_s === Infinity ? 'all' : text(view.last_s) };
}

/** Nothing if the address has no view, or one that makes no sense. */
export function viewIn({ from, to, last }: ReturnType<typeof queryOf>): View | undefined {
  if (last === 'all') return WHOLE_RUN;
  if (Number(last) > 0) return { last_s: Math.max(Number(last), NARROWEST_S) };
  const [from_s, to_s] = [Math.max(Number(from ?? NaN), 0), Number(to ?? NaN)];
  return from_s < to_s && to_s < 1e11 ? { from_s, to_s: Math.max(to_s, from_s + NARROWEST_S) } : undefined;
}
