import type { ComponentChildren } from 'preact';
import { useEffect } from 'preact/hooks';
import { Store } from '../hooks/store';

export const pageTitle = new Store('');

/** Names the browser's tab. Without it, the tab has the page's name in the navigation. */
function usePageTitle(title: string) {
  useEffect(() => {
    pageTitle.set(title);
    return () => pageTitle.set('');
  }, [title]);
}

interface Props {
  title: string;
  /** The list that this page belongs to. */
  parent?: { label: string; href: string };
  badges?: ComponentChildren;
  summary?: ComponentChildren;
  /** The page's main actions. */
  children?: ComponentChildren;
}

/** The first thing on every page. */
export function PageHeader({ title, parent, badges, summary, children }: Props) {
  usePageTitle(title);
  return (
    <header class="page-header">
      <div>
        {parent && <nav class="small muted" aria-label="Breadcrumb"><a href={parent.href}>{parent.label}</a> /</nav>}
        <div class="title"><h1>{title}</h1>{badges}</div>
        {summary && <p class="muted">{summary}</p>}
      </div>
      {children && <div class="actions">{children}</div>}
    </header>
  );
}
