import type { ComponentChildren } from 'preact';
import type { Paged } from '../hooks/usePaged';
import { Button } from './Button';

/** Scrolls by itself, by keyboard too, so that a wide table never stretches the page, nor a long one unless `tall`. */
export function Table({ label, tall, children }: { label: string; tall?: boolean; children: ComponentChildren }) {
  return (
    <div class={`table-scroll ${tall ? 'tall' : ''}`} tabIndex={0} role="group" aria-label={label}>
      <table>{children}</table>
    </div>
  );
}

/** Goes under the table of a list from `usePaged`. Nothing if the list has one page. */
export function Pager({ list }: { list: Pick<Paged<unknown>, 'pageNumber' | 'previous' | 'next'> }) {
  if (!list.previous && !list.next) return null;
  return (
    <div class="pager">
      <span class="muted small">Page {list.pageNumber}</span>
      <Button small icon="left" disabled={!list.previous} onClick={list.previous}>Previous</Button>
      <Button small icon="right" disabled={!list.next} onClick={list.next}>Next</Button>
    </div>
  );
}
