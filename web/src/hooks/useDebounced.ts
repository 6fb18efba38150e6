import { useEffect, useState } from 'preact/hooks';

/** `value`, once it has stayed the same for a moment. */
export function useDebounced<T>(value: T, quiet_ms = 300): T {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), quiet_ms);
    return () => clearTimeout(timer);
  }, [value, quiet_ms]);
  return settled;
}
