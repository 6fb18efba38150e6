import { useEffect, useMemo } from 'preact/hooks';
import { live, watchRack } from '../api/live';
import { Loading } from '../components/Notice';
import { Toasts } from '../components/Toast';
import { sentence, utc } from '../format';
import { useStore } from '../hooks/store';
import { RackContext } from '../hooks/useRack';
import { checkSession } from '../hooks/useSession';
import { AlarmToast } from './AlarmToast';
import { CurrentPage, focusPage } from './CurrentPage';
import { TopBar } from './TopBar';

/** What surrounds every page: the live connection, the top bar, and the banners that concern the whole bench. */
export function Shell({ signedIn }: { signedIn: boolean }) {
  useEffect(() => (signedIn ? watchRack(() => void checkSession()) : undefined), [signedIn]);
  useEffect(() => () => live.set({ stale: false }), []);
  const { frame, stale } = useStore(live);
  const rack = useMemo(() => (frame ? { ...frame, stale } : null), [frame, stale]);
  // The same element each time, so that a page is not drawn again with every frame.
  const page = useMemo(() => <CurrentPage />, []);
  return (
    <RackContext.Provider value={rack}>
      <header class="masthead">
        <button class="skip-link" onClick={focusPage}>Skip to the page</button>
        <TopBar rack={rack} />
        {stale && signedIn && (
          <p class="banner tone-warning" role="alert">
            <strong>No live data.</strong> The daemon does not answer
            {frame && `, and what you see is from ${utc(frame.status.utc_s)} UTC`}. Trying again…
          </p>
        )}
        {rack?.status.storage_obstacle && (
          <p class="banner tone-alarm" role="alert">
            <strong>Runs cannot be recorded.</strong> {sentence(rack.status.storage_obstacle)}
          </p>
        )}
      </header>
      <main class={stale ? 'stale' : undefined} tabIndex={-1}>{rack ? page : <Loading />}</main>
      <Toasts><AlarmToast /></Toasts>
    </RackContext.Provider>
  );
}
