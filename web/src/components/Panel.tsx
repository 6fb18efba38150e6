import type { ComponentChildren } from 'preact';
import { sentence } from '../format';
import type { Polled } from '../hooks/usePoll';

interface Props<T> {
  title: string;
  source: Polled<T>;
  tools?: ComponentChildren;
  children: (data: T) => ComponentChildren;
}

/** A titled card for one polled resource, with its loading, failed and stale looks. */
export function Panel<T>({ title, source, tools, children }: Props<T>) {
  const { data, error, stale } = source;
  // With no reply at all, the page's banner already says so.
  const problem = error && (error.status !== 0 || data === undefined) ? sentence(error.message) : '';
  return (
    <section class={`card panel ${stale ? 'stale' : ''}`} aria-label={title}>
      <header>
        <h2>{title}</h2>
        {stale && data !== undefined && <span class="badge tone-warning">not up to date</span>}
        {tools && <div class="tools">{tools}</div>}
      </header>
      {problem && <p class="note tone-warning">{problem}</p>}
      {data !== undefined ? children(data) : !problem && <p class="empty">Loading…</p>}
    </section>
  );
}
