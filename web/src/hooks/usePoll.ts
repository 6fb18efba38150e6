import { useCallback, useEffect, useState } from 'preact/hooks';
import { type ApiError, toApiError } from '../api/client';

export const LIVE_PERIOD_MS = 1000;
export const SLOW_PERIOD_MS = 4000;
const RETRY_PERIOD_MS = 2000;
/** A daemon that hangs fails no request until the timeout, which is too long to show old values as live. */
const OVERDUE_MS = 4000;

export interface Polled<T> {
  /** The last good reply. It outlives errors and changes of `load`. */
  data?: T;
  error?: ApiError;
  stale: boolean;
  refresh: () => void;
}

/** Calls `load` now and a period after each reply, while the tab is visible. `load` must be memoised. */
export function usePoll<T>(load: () => Promise<T>, period_ms: number): Polled<T> {
  const [state, setState] = useState<Omit<Polled<T>, 'refresh'>>({ stale: false });
  const [round, setRound] = useState(0);
  const refresh = useCallback(() => setRound((previous) => previous + 1), []);

  useEffect(() => {
    let cancelled = false;
    let timer: number | undefined;
    const markStale = (error?: ApiError) => {
      if (!cancelled) setState((previous) => ({ ...previous, error: error ?? previous.error, stale: true }));
    };
    const poll = async () => {
      let wait_ms = period_ms;
      const overdue = setTimeout(markStale, OVERDUE_MS);
      try {
        const data = await load();
        if (!cancelled) setState({ data, stale: false });
      } catch (error) {
        markStale(toApiError(error));
        wait_ms = RETRY_PERIOD_MS;
      }
      clearTimeout(overdue);
      if (!cancelled && !document.hidden) timer = setTimeout(() => void poll(), wait_ms);
    };
    const wake = () => {
      if (!document.hidden) refresh();
    };
    void poll();
    document.addEventListener('visibilitychange', wake);
    return () => {
      cancelled = true;
      clearTimeout(timer);
      document.removeEventListener('visibilitychange', wake);
    };
  }, [load, period_ms, round, refresh]);

  return { ...state, refresh };
}
