import { useState } from 'preact/hooks';
import { type ApiError, toApiError } from '../api/client';
import { sentence } from '../format';

/** Runs an operator's command and keeps the reason for its refusal. `onSettled` follows either outcome. */
export function useAction(onSettled?: () => void) {
  const [busy, setBusy] = useState(false);
  const [error, setError] = useState<ApiError>();
  const perform = (command: () => Promise<unknown>) => {
    setBusy(true);
    setError(undefined);
    void command()
      .catch((thrown: unknown) => setError(toApiError(thrown)))
      .finally(() => {
        setBusy(false);
        onSettled?.();
      });
  };
  return { busy, error, refusal: error ? sentence(error.message) : '', perform, dismiss: () => setError(undefined) };
}
