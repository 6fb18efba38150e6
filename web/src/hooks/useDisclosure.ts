import { useEffect, useRef, useState } from 'preact/hooks';

/** A menu inside `area` that closes on Escape, on a click or the focus elsewhere, and on a change of address. */
export function useDisclosure() {
  const [open, setOpen] = useState(false);
  const area = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (!open) return undefined;
    const closed = new AbortController();
    const { signal } = closed;
    const closeIfOutside = ({ target }: Event) =>
      setOpen(target instanceof Node && Boolean(area.current?.contains(target)));
    addEventListener('pointerdown', closeIfOutside, { signal });
    addEventListener('focusin', closeIfOutside, { signal });
    addEventListener('hashchange', () => setOpen(false), { signal });
    addEventListener(
      'keydown',
      ({ key }) => {
        if (key !== 'Escape') return;
        area.current?.querySelector('button')?.focus();
        setOpen(false);
      },
      { signal },
    );
    return () => closed.abort();
  }, [open]);
  return { open, area, close: () => setOpen(false), button: { 'aria-expanded': open, onClick: () => setOpen(!open) } };
}
