import { useCallback, useMemo } from 'preact/hooks';
import type { Series } from '../../../contract/results';
import { request } from '../../api/client';
import { duration, fixed } from '../../format';
import { usePoll } from '../../hooks/usePoll';

const WINDOW_S = 6 * 3600;
const SHORTEST_S = 30;
const POINTS = 160;
/** So that noise on a resting cell looks like noise. */
const LEAST_SPAN_V = 0.1;

/** The band from minimum to maximum, as a path in a box of 100 by 100, broken at gaps. */
function outline({ time_s, voltage_v: { min, max } }: Series) {
  const known_v = [...min, ...max].filter((voltage_v) => voltage_v !== null);
  const first_s = time_s[0] ?? 0;
  const span_s = (time_s.at(-1) ?? 0) - first_s;
  if (known_v.length === 0 || span_s < SHORTEST_S) return null;
  const margin_v = Math.max(0, LEAST_SPAN_V - (Math.max(...known_v) - Math.min(...known_v))) / 2;
  const [low_v, high_v] = [Math.min(...known_v) - margin_v, Math.max(...known_v) + margin_v];
  const point = (at_s: number, voltage_v: number) =>
    [(at_s - first_s) / span_s, (high_v - voltage_v) / (high_v - low_v)]
      .map((share) => (100 * share).toFixed(1))
      .join(' ');
  const pieces: string[][] = [[]];
  time_s.forEach((at_s, index) => {
    const [bottom_v, top_v] = [min[index], max[index]];
    if (bottom_v == null || top_v == null) {
      pieces.push([]);
      return;
    }
    pieces.at(-1)?.unshift(point(at_s, bottom_v));
    pieces.at(-1)?.push(point(at_s, top_v));
  });
  const path = pieces
    .filter((piece) => piece.length > 0)
    .map((piece) => `M${piece.join('L')}Z`)
    .join('');
  return { path, low_v, high_v, span_s };
}

/** A run's voltage in its last hours, to be taken in at a glance. */
export function VoltageTrend({ runId, speed }: { runId: number; speed: number }) {
  const load = useCallback(
    (signal: AbortSignal) =>
      request('GET /runs/{id}/series', { id: runId, query: { last_s: WINDOW_S, points: POINTS }, signal }),
    [runId],
  );
  const { data, stale } = usePoll(load, Math.max(5000, 15_000 / speed));
  const line = useMemo(() => data && outline(data), [data]);
  if (!line) return <div class="trend" />;
  const [low, high] = [`${fixed(line.low_v, 2)} V`, `${fixed(line.high_v, 2)} V`];
  const span = line.span_s > 0.95 * WINDOW_S ? `${WINDOW_S / 3600} h` : duration(line.span_s);
  return (
    <div
      class={`trend ${stale ? 'stale' : ''}`}
      role="img"
      aria-label={`Voltage in the last ${span}, within ${low} to ${high}`}
    >
      <div class="trend-scale">
        <span>{high}</span>
        <span>{low}</span>
      </div>
      <svg viewBox="0 0 100 100" preserveAspectRatio="none">
        <path d={line.path} />
      </svg>
      <span class="trend-span">last {span}</span>
    </div>
  );
}
