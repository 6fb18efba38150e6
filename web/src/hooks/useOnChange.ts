import { useEffect, useRef } from 'preact/hooks';

/** Calls `react` whenever `value` has changed, and not for its first one. */
export function useOnChange(value: string | number, react: () => void) {
  const seen = useRef(value);
  useEffect(() => {
    if (seen.current !== value) react();
    seen.current = value;
  }, [value, react]);
}
