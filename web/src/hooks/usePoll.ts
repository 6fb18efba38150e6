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
  /** True until the present `load` has been answered or refused. */
  loading: boolean;
  refresh: () => void;
}

type Load<T> = (signal: AbortSignal) => Promise<T>;

/** Asking again cannot mend a request that the daemon found wrong. */
const mayPass = ({ status }: ApiError) => status === 0 || status === 401 || status === 429 || status >= 500;

/**
 * Calls `load` now and, given a period, that long after each reply while the tab is visible. `load` must be memoised;
 * its signal aborts when it is replaced.
 */
export function usePoll<T>(load: Load<T>, period_ms?: number): Polled<T> {
  const [state, setState] = useState<{ data?: T; error?: ApiError; stale: boolean; answered?: Load<T> }>({
    stale: false,
  });
  const [round, setRound] = useState(0);
  const refresh = useCallback(() => setRound((previous) => previous + 1), []);

  useEffect(() => {
    const replaced = new AbortController();
    let timer: number | undefined;
    let due = false;
    const update = (changes: Partial<typeof state>) => {
      if (!replaced.signal.aborted) setState((previous) => ({ ...previous, ...changes }));
    };
    const poll = async () => {
      let wait_ms = period_ms;
      const overdue = period_ms === undefined ? undefined : setTimeout(() => update({ stale: true }), OVERDUE_MS);
      try {
        update({ data: await load(replaced.signal), error: undefined, stale: false, answered: load });
      } catch (thrown) {
        const error = toApiError(thrown);
        update({ error, stale: true, answered: load });
        if (mayPass(error)) wait_ms = RETRY_PERIOD_MS;
      }
      clearTimeout(overdue);
      if (replaced.signal.aborted || wait_ms === undefined) return;
      timer = setTimeout(() => {
        due = true;
        pollIfDue();
      }, wait_ms);
    };
    const pollIfDue = () => {
      if (!due || document.hidden) return;
      due = false;
      void poll();
    };
    void poll();
    document.addEventListener('visibilitychange', pollIfDue);
    return () => {
      replaced.abort();
      clearTimeout(timer);
      document.removeEventListener('visibilitychange', pollIfDue);
    };
  }, [load, period_ms, round]);

  return { data: state.data, error: state.error, stale: state.stale, loading: state.answered !== load, refresh };
}
