import { useCallback, useState } from 'preact/hooks';
import type { Paging } from '../../../contract/common';
import type { LibraryEntry } from '../../../contract/protocols';
import { request } from '../../api/client';
import { Badge } from '../../components/Badge';
import { Button } from '../../components/Button';
import { TextField } from '../../components/Field';
import { Empty, Notice } from '../../components/Notice';
import { PageHeader } from '../../components/PageHeader';
import { Panel } from '../../components/Panel';
import { Pager, Table } from '../../components/Table';
import { Segmented } from '../../components/Tabs';
import { utc } from '../../format';
import { useStore } from '../../hooks/store';
import { useDebounced } from '../../hooks/useDebounced';
import { usePaged } from '../../hooks/usePaged';
import { SLOW_PERIOD_MS } from '../../hooks/usePoll';
import { href, navigate, type PageProps, setQuery } from '../../hooks/useRoute';
import { StartLink } from './actions';
import { drafts, freeNewId, nameIn } from './drafts';
import { ImportDialog } from './ImportDialog';
import './protocols.css';

const SHELVES = [
  { value: false, label: 'In use' },
  { value: true, label: 'Archived' },
];

function UnsavedWork() {
  const unsaved = Object.entries(useStore(drafts));
  if (unsaved.length === 0) return null;
  return (
    <Notice tone="warning">
      <p>
        Not saved yet, and kept only in this tab:{' '}
        {unsaved.map(([id, draft], index) => (
          <span key={id}>
            {index > 0 && ', '}
            <a href={href('protocols', id)}>{nameIn(draft?.text ?? '')}</a>
          </span>
        ))}
      </p>
    </Notice>
  );
}

function Row({ entry }: { entry: LibraryEntry }) {
  return (
    <tr>
      <td class="prose">
        <a href={href('protocols', entry.id)}>
          <strong>{entry.name}</strong>
        </a>
        {entry.is_example && (
          <>
            {' '}
            <Badge tone="neutral">example</Badge>
          </>
        )}
        <p class="muted small">{entry.description}</p>
      </td>
      <td class="number">{entry.version}</td>
      <td class="wide-only time">{utc(entry.saved_utc_s)}</td>
      <td class="wide-only">{entry.author}</td>
      <td class="wide-only">
        <div class="actions">{!entry.archived && <StartLink small protocol={entry} />}</div>
      </td>
    </tr>
  );
}

export function ProtocolsPage({ query }: PageProps) {
  const [typed, setTyped] = useState('');
  const [importing, setImporting] = useState(false);
  const search = useDebounced(typed.trim());
  const archived = query.has('archived');
  const load = useCallback(
    (paging: Paging, signal: AbortSignal) =>
      request('GET /protocols', { query: { ...paging, order: 'desc', search, archived }, signal }),
    [search, archived],
  );
  const list = usePaged(load, { keyOf: (entry: LibraryEntry) => entry.id, period_ms: SLOW_PERIOD_MS });
  const tools = (
    <>
      <TextField
        label="Search"
        hideLabel
        type="search"
        placeholder="Search names and steps"
        value={typed}
        onChange={setTyped}
      />
      <Segmented
        label="Show"
        options={SHELVES}
        value={archived}
        onChange={(chosen) => setQuery({ archived: chosen ? 1 : null })}
      />
    </>
  );
  const empty = search ? (
    <Empty title="No protocol matches">Every word must be in its name or its text.</Empty>
  ) : archived ? (
    <Empty title="The archive is empty">A protocol that is no longer needed can be archived on its page.</Empty>
  ) : (
    <Empty title="No protocols">Write a new one, import one, or bring one back from the archive.</Empty>
  );
  return (
    <>
      <PageHeader title="Protocols" summary="What a run does to a cell, step by step. Every save is kept as a version.">
        <Button icon="upload" needs="operator" onClick={() => setImporting(true)}>
          Import
        </Button>
        <Button kind="primary" icon="plus" needs="operator" onClick={() => navigate(href('protocols', freeNewId()))}>
          New protocol
        </Button>
      </PageHeader>
      <UnsavedWork />
      <Panel title="Library" source={list} tools={tools}>
        {(entries) =>
          entries.length === 0 ? (
            empty
          ) : (
            <>
              <Table label="Protocols" tall>
                <thead>
                  <tr>
                    <th>Protocol</th>
                    <th class="number">Version</th>
                    <th class="wide-only">Saved (UTC)</th>
                    <th class="wide-only">By</th>
                    <th class="wide-only">
                      <span class="visually-hidden">Actions</span>
                    </th>
                  </tr>
                </thead>
                <tbody>
                  {entries.map((entry) => (
                    <Row key={entry.id} entry={entry} />
                  ))}
                </tbody>
              </Table>
              <Pager list={list} />
            </>
          )
        }
      </Panel>
      {importing && <ImportDialog onClose={() => setImporting(false)} />}
    </>
  );
}
