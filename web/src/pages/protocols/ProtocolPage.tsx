import { useCallback, useRef, useState } from 'preact/hooks';
import type { LibraryProtocol } from '../../../contract/protocols';
import { request } from '../../api/client';
import { LinkButton } from '../../components/Button';
import { Empty, Loading } from '../../components/Notice';
import { PageHeader } from '../../components/PageHeader';
import { sentence } from '../../format';
import { SLOW_PERIOD_MS, usePoll } from '../../hooks/usePoll';
import type { PageProps } from '../../hooks/useRoute';
import { drafts, isNewId } from './drafts';
import { LIBRARY, Workspace } from './Workspace';

const isSame = (a: LibraryProtocol, b: LibraryProtocol) => a.version === b.version && a.archived === b.archived;

function StoredProtocol({ id, query }: { id: string; query: URLSearchParams }) {
  const [newest, setNewest] = useState<LibraryProtocol>();
  const changes = useRef(0);
  // It is asked for again and again, so that somebody else's save is known before one's own is tried.
  const load = useCallback(
    async (signal: AbortSignal) => {
      const changesBefore = changes.current;
      const loaded = await request('GET /protocols/{id}', { id, signal });
      // The text under an open form must stay as it is.
      const isHeld = !drafts.value[id] && document.querySelector('dialog[open]') !== null;
      if (changes.current !== changesBefore) return;
      setNewest((shown) => (shown && (isHeld || isSame(shown, loaded)) ? shown : loaded));
    },
    [id],
  );
  const { error, refresh } = usePoll(load, newest ? SLOW_PERIOD_MS : undefined);
  const onChanged = (protocol?: LibraryProtocol) => {
    changes.current += 1;
    if (protocol) setNewest(protocol);
    else refresh();
  };
  if (newest) return <Workspace id={id} query={query} newest={newest} onChanged={onChanged} />;
  if (!error) return <Loading />;
  return (
    <>
      <PageHeader title={`Protocol ${id}`} parent={LIBRARY} />
      <div class="card">
        <Empty
          title={sentence(error.message)}
          actions={<LinkButton href={LIBRARY.href}>Go to the library</LinkButton>}
        />
      </div>
    </>
  );
}

export function ProtocolPage({ id = '', query }: PageProps) {
  return isNewId(id) ? <Workspace id={id} query={query} /> : <StoredProtocol id={id} query={query} />;
}
