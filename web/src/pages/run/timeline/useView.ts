import { useCallback, useEffect, useRef, useState } from 'preact/hooks';
import { setQuery } from '../../../hooks/useRoute';
import { queryOf, type View, viewIn } from './view';

const BETWEEN_REQUESTS_MS = 100;
/** Browsers refuse to change the address at the rate of a gesture. */
const ADDRESS_AFTER_MS = 400;
/** Within this time, the new values are worth waiting for: stretching the old ones first would double the drawing. */
const STRETCH_AFTER_MS = 300;

/**
 * `view` follows a gesture at once, and `asked`, the one to ask the daemon for, skips some. While `waits` is true, the
 * plots may stay as they are until they have its values.
 */
export function useView(query: URLSearchParams, byDefault: View) {
  const [from, to, last] = [query.get('from'), query.get('to'), query.get('last')];
  const [view, setView] = useState(viewIn({ from, to, last }) ?? byDefault);
  const [asked, setAsked] = useState(view);
  const [waits, setWaits] = useState(false);
  const written = useRef(JSON.stringify({ from, to, last }));
  const pace = useRef({ shown_ms: -Infinity, asked_ms: -Infinity, request: 0, stretch: 0, address: 0 });

  const show = useCallback((next: View) => {
    const now = pace.current;
    const ask = () => {
      now.asked_ms = performance.now();
      setAsked(next);
    };
    setView(next);
    for (const timer of [now.request, now.stretch, now.address]) clearTimeout(timer);
    setWaits(performance.now() - now.shown_ms > STRETCH_AFTER_MS);
    now.shown_ms = performance.now();
    now.stretch = setTimeout(() => setWaits(false), STRETCH_AFTER_MS);
    const wait_ms = now.asked_ms + BETWEEN_REQUESTS_MS - performance.now();
    if (wait_ms > 0) now.request = setTimeout(ask, wait_ms);
    else ask();
    now.address = setTimeout(() => {
      written.current = JSON.stringify(queryOf(next));
      setQuery(queryOf(next));
    }, ADDRESS_AFTER_MS);
  }, []);

  useEffect(() => {
    const given = JSON.stringify({ from, to, last });
    if (given === written.current) return;
    written.current = given;
    show(viewIn({ from, to, last }) ?? byDefault);
  }, [from, to, last, byDefault, show]);

  useEffect(() => () => clearTimeout(pace.current.address), []);
  return { view, asked, waits, show };
}
