import { useState } from 'preact/hooks';
import { toApiError } from '../api/client';
import { sentence } from '../format';

/** Runs an operator's command and keeps the reason for its refusal. `onSettled` follows either outcome. */
export function useAction(onSettled?: () => void) {
  const [busy, setBusy] = useState(false);
  const [refusal, setRefusal] = useState('');
  const perform = (command: () => Promise<unknown>) => {
    setBusy(true);
    setRefusal('');
    void command()
      .catch((error: unknown) => setRefusal(sentence(toApiError(error).message)))
      .finally(() => {
        setBusy(false);
        onSettled?.();
      });
  };
  return { busy, refusal, perform, dismiss: () => setRefusal('') };
}
