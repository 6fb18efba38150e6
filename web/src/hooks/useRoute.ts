import { useEffect, useState } from 'preact/hooks';

export type Route = { page: 'rack' } | { page: 'run'; id: number } | { page: 'unknown' };

export const RACK_HREF = '#/';
export const runHref = (id: number) => `#/runs/${id}`;

function currentRoute(): Route {
  const run = /^#\/runs\/(\d{1,15})$/.exec(location.hash);
  if (run) return { page: 'run', id: Number(run[1]) };
  return { page: location.hash === '' || location.hash === RACK_HREF ? 'rack' : 'unknown' };
}

export function useRoute(): Route {
  const [route, setRoute] = useState(currentRoute);
  useEffect(() => {
    const follow = () => {
      setRoute(currentRoute());
      scrollTo(0, 0);
    };
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  return route;
}
