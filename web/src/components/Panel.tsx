import type { ComponentChildren } from 'preact';
import { sentence } from '../format';
import type { Polled } from '../hooks/usePoll';
import { Loading, Notice } from './Notice';

interface CardProps {
  title: string;
  tools?: ComponentChildren;
  /** For text and forms. Tables and plots go to the card's edge. */
  padded?: boolean;
  stale?: boolean;
  children: ComponentChildren;
}

/** A titled region of a page. */
export function Card({ title, tools, padded, stale, children }: CardProps) {
  return (
    <section class={`card panel ${stale ? 'stale' : ''}`} aria-label={title}>
      <header>
        <h2>{title}</h2>
        {stale && <span class="badge tone-warning">not up to date</span>}
        {tools && <div class="tools">{tools}</div>}
      </header>
      {padded ? <div class="panel-body">{children}</div> : children}
    </section>
  );
}

interface PanelProps<T> extends Omit<CardProps, 'stale' | 'children'> {
  source: Pick<Polled<T>, 'data' | 'error' | 'stale'>;
  children: (data: T) => ComponentChildren;
}

/** A card for one loaded resource, with its loading, failed and stale looks. */
export function Panel<T>({ source: { data, error, stale }, children, ...card }: PanelProps<T>) {
  // With no reply at all, the page's banner already says so.
  const problem = error && (error.status !== 0 || data === undefined) ? sentence(error.message) : '';
  return (
    <Card {...card} stale={stale && data !== undefined}>
      {problem && <Notice tone="warning">{problem}</Notice>}
      {data !== undefined ? children(data) : !problem && <Loading />}
    </Card>
  );
}
