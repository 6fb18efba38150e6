import { useCallback, useRef } from 'preact/hooks';
import type { RunRequest } from '../../../contract/start';
import { type ApiError, request } from '../../api/client';
import { useDebounced } from '../../hooks/useDebounced';
import { usePoll } from '../../hooks/usePoll';

const DRY_RUN_TIMEOUT_MS = 300_000;

interface Checked<Result> {
  /** The latest for this protocol, which may be for an earlier state of the form. */
  result?: Result;
  error?: ApiError;
  /** The result or the error is for the form as it stands. */
  isCurrent: boolean;
}

function useChecked<Result>(
  protocolId: number | undefined,
  body: RunRequest | undefined,
  ask: (body: RunRequest, signal: AbortSignal) => Promise<Result>,
): Checked<Result> {
  const wanted = body && JSON.stringify(body);
  const settled = useDebounced(wanted);
  const { data, error, loading } = usePoll(
    useCallback(
      async (signal: AbortSignal) => {
        const asked = settled === undefined ? undefined : (JSON.parse(settled) as RunRequest);
        return asked && { protocolId: asked.protocol_id, result: await ask(asked, signal) };
      },
      [settled, ask],
    ),
  );
  const last = useRef(data);
  last.current = error ? undefined : (data ?? last.current);
  const isCurrent = wanted !== undefined && settled === wanted && !loading;
  return {
    result: last.current?.protocolId === protocolId ? last.current?.result : undefined,
    error: isCurrent ? error : undefined,
    isCurrent,
  };
}

let lastDryRun: Promise<unknown> = Promise.resolve();

/** The daemon finishes a dry run even if nobody waits for it, so they are asked for one at a time. */
function dryRun(body: RunRequest, signal: AbortSignal) {
  const result = lastDryRun.then(() => {
    signal.throwIfAborted();
    return request('POST /check', { body, timeoutMs: DRY_RUN_TIMEOUT_MS });
  });
  lastDryRun = result.catch(() => undefined);
  return result;
}

const compile = (body: RunRequest, signal: AbortSignal) => request('POST /protocols/check', { body, signal });

/** The quick check, and once that passes, the dry run. */
export function useChecks(body: RunRequest | undefined) {
  const compiled = useChecked(body?.protocol_id, body, compile);
  const compiles = compiled.isCurrent && compiled.result?.ok === true;
  return { compiled, compiles, tried: useChecked(body?.protocol_id, compiles ? body : undefined, dryRun) };
}

export type Checks = ReturnType<typeof useChecks>;
