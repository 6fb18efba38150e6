import { useMemo } from 'preact/hooks';
import { api } from '../api/client';
import { Loading } from '../components/Notice';
import { Toasts } from '../components/Toast';
import { sentence } from '../format';
import { LIVE_PERIOD_MS, usePoll } from '../hooks/usePoll';
import { RackContext } from '../hooks/useRack';
import { CurrentPage, focusPage } from './CurrentPage';
import { TopBar } from './TopBar';

async function loadRack() {
  // In this order, so that a slow reply cannot make the samples look old.
  return { status: await api.status(), channels: await api.channels(), chambers: await api.chambers() };
}

/** What surrounds every page: the top bar and the banners that concern the whole bench. */
export function Shell({ signOut }: { signOut: () => Promise<void> }) {
  const { data, stale, error } = usePoll(loadRack, LIVE_PERIOD_MS);
  const rack = useMemo(() => (data ? { ...data, stale } : null), [data, stale]);
  // The same element each time, so that a page is not drawn again with every frame.
  const page = useMemo(() => <CurrentPage />, []);
  return (
    <RackContext.Provider value={rack}>
      <header class="masthead">
        <button class="skip-link" onClick={focusPage}>Skip to the page</button>
        <TopBar rack={rack} signOut={signOut} />
        {stale && (
          <p class="banner tone-warning" role="alert">
            <strong>No live data.</strong> {sentence(error?.message ?? 'The daemon is slow to answer.')} Trying again…
          </p>
        )}
        {rack?.status.storage_obstacle && (
          <p class="banner tone-alarm" role="alert"><strong>Storage:</strong> {rack.status.storage_obstacle}</p>
        )}
      </header>
      <main class={stale ? 'stale' : undefined} tabIndex={-1}>{rack ? page : <Loading />}</main>
      <Toasts />
    </RackContext.Provider>
  );
}
