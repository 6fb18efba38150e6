import { useCallback, useEffect, useRef, useState } from 'preact/hooks';
import { setQuery } from '../../../hooks/useRoute';
import { queryOf, type View, viewIn } from './view';

const BETWEEN_REQUESTS_MS = 100;
/** Browsers refuse to change the address at the rate of a gesture. */
const ADDRESS_AFTER_MS = 250;

/** The view to draw, which follows a gesture at once, and the one to ask the daemon for, which skips some. */
export function useView(query: URLSearchParams, byDefault: View) {
  const [from, to, last] = [query.get('from'), query.get('to'), query.get('last')];
  const [view, setView] = useState(viewIn({ from, to, last }) ?? byDefault);
  const [asked, setAsked] = useState(view);
  const pace = useRef({ asked_ms: -Infinity, request: 0, address: 0, written: JSON.stringify({ from, to, last }) });

  const show = useCallback((next: View) => {
    const now = pace.current;
    const ask = () => {
      now.asked_ms = performance.now();
      setAsked(next);
    };
    setView(next);
    clearTimeout(now.request);
    clearTimeout(now.address);
    const wait_ms = now.asked_ms + BETWEEN_REQUESTS_MS - performance.now();
    if (wait_ms > 0) now.request = setTimeout(ask, wait_ms);
    else ask();
    now.address = setTimeout(() => {
      now.written = JSON.stringify(queryOf(next));
      setQuery(queryOf(next));
    }, ADDRESS_AFTER_MS);
  }, []);

  useEffect(() => {
    const given = JSON.stringify({ from, to, last });
    if (given === pace.current.written) return;
    pace.current.written = given;
    show(viewIn({ from, to, last }) ?? byDefault);
  }, [from, to, last, byDefault, show]);

  useEffect(() => () => clearTimeout(pace.current.address), []);
  return { view, asked, show };
}
