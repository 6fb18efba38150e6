import { useEffect } from 'preact/hooks';
import { sentence } from '../format';
import { useRack } from '../hooks/useRack';
import { RACK_HREF, useRoute } from '../hooks/useRoute';
import { RackPage } from '../pages/rack/RackPage';
import { RunPage } from '../pages/run/RunPage';
import { TopBar } from './TopBar';

/** What surrounds every page: the top bar and the banners that concern the whole bench. */
export function Shell({ signOut }: { signOut: () => Promise<void> }) {
  const rack = useRack();
  const route = useRoute();
  const status = rack.data?.status;
  const title = [route.page === 'run' && `Run ${route.id}`, status?.name, 'cellbench'].filter(Boolean).join(' · ');
  useEffect(() => {
    document.title = title;
  }, [title]);

  return (
    <>
      <header class="masthead">
        <TopBar rack={rack} signOut={signOut} />
        {rack.stale && (
          <p class="banner tone-warning" role="alert">
            <strong>No live data.</strong> {sentence(rack.error?.message ?? 'The daemon is slow to answer.')} Trying again…
          </p>
        )}
        {status?.storage_obstacle && (
          <p class="banner tone-alarm" role="alert">
            <strong>Storage:</strong> {status.storage_obstacle}
          </p>
        )}
      </header>
      {rack.data && (
        <main class={rack.stale ? 'stale' : undefined}>
          {route.page === 'rack' && <RackPage rack={rack.data} refreshRack={rack.refresh} />}
          {route.page === 'run' && <RunPage key={route.id} id={route.id} rack={rack.data} refreshRack={rack.refresh} />}
          {route.page === 'unknown' && (
            <p class="empty">There is no such page. <a href={RACK_HREF}>Go to the rack</a>.</p>
          )}
        </main>
      )}
    </>
  );
}
