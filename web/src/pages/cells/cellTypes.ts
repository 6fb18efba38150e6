import { useCallback } from 'preact/hooks';
import type { CellChoice, CellDefinition } from '../../../contract/cells';
import { request } from '../../api/client';
import { significant } from '../../format';
import { useDebounced } from '../../hooks/useDebounced';
import { usePoll } from '../../hooks/usePoll';

const loadTypes = (signal: AbortSignal) => request('GET /cell-types', { signal });
const loadCells = (signal: AbortSignal) => request('GET /cells', { query: { order: 'desc' }, signal });

export const useBuiltInTypes = () => usePoll(loadTypes).data ?? [];
/** The newest 10,000. */
export const useRegisteredCells = (period_ms?: number) => usePoll(loadCells, period_ms);

export const typeLabel = ({ name, description, chemistry, rated_ah }: CellDefinition) =>
  `${description ?? name} · ${chemistry}, ${significant(rated_ah, 4)} Ah`;

/** All the limits of a type, as the daemon works them out. No data while they may be another type's. */
export function useRatings(type: CellChoice | undefined) {
  const wanted = JSON.stringify(type ?? null);
  const settled = useDebounced(wanted, 200);
  const source = usePoll(
    useCallback(
      async (signal: AbortSignal) => {
        const asked = JSON.parse(settled) as CellChoice | null;
        return asked === null ? undefined : request('POST /cell-types/check', { body: { type: asked }, signal });
      },
      [settled],
    ),
  );
  const isCurrent = settled === wanted && !source.loading;
  return { ratings: isCurrent && !source.error ? source.data : undefined, error: isCurrent ? source.error : undefined };
}
