import type { ComponentChildren } from 'preact';

/** Scrolls by itself, by keyboard too, so that a long or wide table never stretches the page. */
export function Table({ label, children }: { label: string; children: ComponentChildren }) {
  return (
    <div class="table-scroll" tabIndex={0} role="group" aria-label={label}>
      <table>{children}</table>
    </div>
  );
}
