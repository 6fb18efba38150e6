import { useCallback, useState } from 'preact/hooks';
import { type Polled, usePoll } from './usePoll';

export interface Paged<Row> extends Polled<Row[]> {
  /** From 1. */
  pageNumber: number;
  previous?: () => void;
  next?: () => void;
}

interface Options<Row, Key> {
  /** What the route takes as `after`. */
  keyOf: (row: Row) => Key;
  rows?: number;
  period_ms?: number;
}

/** One page of a list at a time, for `Pager`. `load` must be memoised: a new one goes back to the first page. */
export function usePaged<Row, Key = number>(
  load: (paging: { after?: Key; limit: number }, signal: AbortSignal) => Promise<Row[]>,
  { keyOf, rows = 50, period_ms }: Options<Row, Key>,
): Paged<Row> {
  const [visited, setVisited] = useState({ load, starts: [] as Key[] });
  const starts = visited.load === load ? visited.starts : [];
  const after = starts.at(-1);
  // One row more than is shown tells whether there is a next page.
  const loadPage = useCallback(
    async (signal: AbortSignal) => ({ after, list: await load({ after, limit: rows + 1 }, signal) }),
    [load, after, rows],
  );
  const source = usePoll(loadPage, period_ms);
  const list = source.data?.list;
  const last = list && list.length > rows && source.data?.after === after ? list[rows - 1] : undefined;
  return {
    ...source,
    data: list?.slice(0, rows),
    pageNumber: starts.length + 1,
    previous: starts.length > 0 ? () => setVisited({ load, starts: starts.slice(0, -1) }) : undefined,
    next: last === undefined ? undefined : () => setVisited({ load, starts: [...starts, keyOf(last)] }),
  };
}
