import { useCallback } from 'preact/hooks';
import type { Marks, Series, SignalSeries } from '../../../../contract/results';
import { request } from '../../../api/client';
import { LIVE_PERIOD_MS, SLOW_PERIOD_MS, usePoll } from '../../../hooks/usePoll';
import type { Lane } from './lanes';
import { follows, type View } from './view';

/** All that the plots show of one view. */
export interface Plotted {
  view: View;
  series: Series;
  marks: Marks;
  signals: SignalSeries | undefined;
}

const POINTS = 800;

export function usePlotted(id: number, view: View, lanes: Lane[], hasSignals: boolean, live: boolean) {
  const names = lanes
    .flatMap(({ traces }) => traces.map(({ source }) => source))
    .filter((name) => name.includes('.'))
    .join();
  const load = useCallback(
    async (signal: AbortSignal): Promise<Plotted> => {
      const query = follows(view) && view.last_s === Infinity ? {} : view;
      const [series, marks, signals] = await Promise.all([
        request('GET /runs/{id}/series', { id, signal, query: { ...query, points: POINTS, prefer: 'samples' } }),
        request('GET /runs/{id}/marks', { id, signal, query }),
        hasSignals
          ? request('GET /runs/{id}/signal-series', { id, signal, query: { ...query, points: POINTS / 2, names } })
          : undefined,
      ]);
      return { view, series, marks, signals };
    },
    [id, view, names, hasSignals],
  );
  // A long range costs the daemon more, and hardly moves in a second.
  const period_ms = follows(view) && view.last_s <= 3600 ? LIVE_PERIOD_MS : SLOW_PERIOD_MS;
  return usePoll(load, live ? period_ms : undefined);
}
