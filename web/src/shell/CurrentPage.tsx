import type { ComponentChildren } from 'preact';
import { useEffect, useErrorBoundary, useLayoutEffect, useRef } from 'preact/hooks';
import { Button, LinkButton } from '../components/Button';
import { Empty } from '../components/Notice';
import { PageHeader, pageTitle } from '../components/PageHeader';
import { useStore } from '../hooks/store';
import { useRack } from '../hooks/useRack';
import { RACK_HREF, useRoute } from '../hooks/useRoute';
import { PAGES } from '../pages/index';

export const focusPage = () => document.querySelector('main')?.focus({ preventScroll: true });

/** A page that fails must not take the top bar and its emergency stop with it. */
function Contained({ children }: { children: ComponentChildren }) {
  const [error, retry] = useErrorBoundary(console.error) as [unknown, () => void];
  if (error === undefined) return <>{children}</>;
  return (
    <div class="card">
      <Empty title="This page failed" actions={<Button onClick={retry}>Try again</Button>}>
        The runs are not affected. {error instanceof Error && error.message}
      </Empty>
    </div>
  );
}

function NoSuchPage() {
  return (
    <>
      <PageHeader title="Not found" />
      <div class="card">
        <Empty title="There is no such page" actions={<LinkButton href={RACK_HREF}>Go to the rack</LinkButton>} />
      </div>
    </>
  );
}

function TabTitle({ fallback }: { fallback: string | undefined }) {
  const { status, channels } = useRack();
  const faulted = channels.some((channel) => channel.fault);
  const title = [faulted && 'FAULT', useStore(pageTitle) || fallback, status.name, 'cellbench']
    .filter(Boolean)
    .join(' · ');
  useEffect(() => {
    document.title = title;
  }, [title]);
  return null;
}

export function CurrentPage() {
  const { page, id, query } = useRoute();
  const entry = PAGES.find(({ path }) => path === page);
  const Page = (id === undefined ? entry?.page : entry?.detail) ?? NoSuchPage;
  const place = `${page}/${id ?? ''}`;
  const shown = useRef(place);
  useLayoutEffect(() => {
    if (shown.current === place) return;
    shown.current = place;
    scrollTo(0, 0);
    focusPage();
  }, [place]);
  return (
    <>
      <TabTitle fallback={entry?.label} />
      <Contained key={place}>
        <Page id={id} query={query} />
      </Contained>
    </>
  );
}
