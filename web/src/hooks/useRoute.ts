import { useEffect, useMemo, useState } from 'preact/hooks';

/** The address `#/PAGE/ID?QUERY`. */
interface Route {
  page: string;
  id: string | undefined;
  query: URLSearchParams;
}

/** What every page is given. */
export type PageProps = Pick<Route, 'id' | 'query'>;

type Query = Record<string, string | number | null | undefined>;

function withQuery(path: string, search: URLSearchParams, changes: Query): string {
  for (const [name, value] of Object.entries(changes)) {
    if (value == null || value === '') search.delete(name);
    else search.set(name, String(value));
  }
  return search.size > 0 ? `${path}?${search.toString()}` : path;
}

/** Such as `href('protocols', 3)` or `href('new', null, { channel: 'ch1' })`. Empty values are left out. */
export function href(page: string, id?: string | number | null, query: Query = {}): string {
  return withQuery(id == null ? `#/${page}` : `#/${page}/${encodeURIComponent(id)}`, new URLSearchParams(), query);
}

export const RACK_HREF = href('');
export const runHref = (id: number) => href('runs', id);

function parse(hash: string): Route {
  const [, page = '', rest = '', search = ''] = /^#?\/?([^/?]*)\/?([^?]*)\??(.*)$/s.exec(hash) ?? [];
  let id = rest;
  try {
    id = decodeURIComponent(rest);
  } catch {
    // A stray % is just a name that no page knows.
  }
  return { page, id: id || undefined, query: new URLSearchParams(search) };
}

/** With `replace`, Back skips the present address. */
export function navigate(to: string, { replace = false } = {}) {
  if (!replace) {
    location.hash = to;
    return;
  }
  history.replaceState(null, '', to);
  dispatchEvent(new HashChangeEvent('hashchange'));
}

/** Keeps a tab or a filter in the address, without adding to the history. */
export function setQuery(changes: Query) {
  const { page, id, query } = parse(location.hash);
  navigate(withQuery(href(page, id), query, changes), { replace: true });
}

export function useRoute(): Route {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => {
    const follow = () => setHash(location.hash);
    follow();
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  return useMemo(() => parse(hash), [hash]);
}
