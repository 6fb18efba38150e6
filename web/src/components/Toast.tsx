import type { ComponentChildren } from 'preact';
import { useEffect } from 'preact/hooks';
import { Store, useStore } from '../hooks/store';

const SHOWN_MS = 5000;
const latest = new Store<{ text: string } | null>(null);

/** Confirms briefly that something worked. A failure belongs in a notice, which stays. */
export const toast = (text: string) => latest.set({ text });

export function Toasts({ children }: { children: ComponentChildren }) {
  const message = useStore(latest);
  useEffect(() => {
    const timer = setTimeout(() => latest.set(null), SHOWN_MS);
    return () => clearTimeout(timer);
  }, [message]);
  return <div class="toasts" aria-live="polite">{message && <p class="toast">{message.text}</p>}{children}</div>;
}
