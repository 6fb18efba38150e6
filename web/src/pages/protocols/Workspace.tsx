import { useEffect, useState } from 'preact/hooks';
import type { LibraryProtocol } from '../../../contract/protocols';
import { request } from '../../api/client';
import { Badge } from '../../components/Badge';
import { Button } from '../../components/Button';
import { ConfirmButton } from '../../components/ConfirmButton';
import { ErrorNotice, Notice } from '../../components/Notice';
import { PageHeader } from '../../components/PageHeader';
import { Tabs } from '../../components/Tabs';
import { toast } from '../../components/Toast';
import { utc } from '../../format';
import { useStore } from '../../hooks/store';
import { useAction } from '../../hooks/useAction';
import { useCan } from '../../hooks/useCan';
import { href, navigate, setQuery } from '../../hooks/useRoute';
import { DownloadButton, DuplicateButton, startHref, StartLink } from './actions';
import { type Content, drafts, nameIn, setDraft, withPlainLineEnds } from './drafts';
import { Editor } from './Editor';
import { ProtocolRuns } from './ProtocolRuns';
import { SaveDialog } from './SaveDialog';
import { useCheck } from './useCheck';
import { useHistory } from './useHistory';
import { Versions } from './Versions';

export const LIBRARY = { label: 'Protocols', href: href('protocols') };
const BLANK: Content = { text: '{\n  "name": "New protocol",\n  "steps": []\n}\n', attachments: [] };
const TABS = [
  { value: 'edit', label: 'Protocol' },
  { value: 'versions', label: 'Versions' },
  { value: 'runs', label: 'Runs' },
];

const fingerprint = ({ text, attachments }: Content) =>
  JSON.stringify([text, attachments.map(({ name, digest }) => [name, digest])]);

interface Props {
  /** As in the address. */
  id: string;
  query: URLSearchParams;
  /** None until a new protocol is saved. */
  newest?: LibraryProtocol;
  /** With what the daemon answered to a change; with nothing if it must be asked. */
  onChanged?: (protocol?: LibraryProtocol) => void;
}

/** One protocol with its unsaved draft, and all that can be done with it. */
export function Workspace({ id, query, newest, onChanged }: Props) {
  const draft = useStore(drafts)[id];
  const saved = newest ? { text: withPlainLineEnds(newest.text), attachments: newest.attachments } : BLANK;
  const content: Content = draft ?? saved;
  const readOnly = !useCan('operator') || Boolean(newest?.archived);
  const change = (changes: Partial<Content>) => {
    const changed = { basedOn: newest?.version, ...content, ...changes };
    setDraft(id, fingerprint(changed) === fingerprint(saved) ? undefined : changed);
  };
  const editing = useHistory(content.text, (text) => change({ text }));
  const check = useCheck(content);
  const [saving, setSaving] = useState<'and stay' | 'and start'>();
  const archive = useAction();

  useEffect(() => {
    const saveOnShortcut = (event: KeyboardEvent) => {
      if (!(event.ctrlKey || event.metaKey) || event.key !== 's') return;
      event.preventDefault();
      if (drafts.value[id] && !document.querySelector('dialog[open]')) setSaving('and stay');
    };
    addEventListener('keydown', saveOnShortcut);
    return () => removeEventListener('keydown', saveOnShortcut);
  }, [id]);

  const show = (protocol: LibraryProtocol) => {
    toast(`Saved version ${protocol.version} of ${protocol.name}.`);
    if (protocol.id === newest?.id) onChanged?.(protocol);
    navigate(href('protocols', protocol.id), { replace: true });
  };
  const onSaved = (protocol: LibraryProtocol) => {
    setDraft(id, undefined);
    show(protocol);
    if (saving === 'and start') navigate(startHref(protocol));
  };
  const discard = () => {
    editing.change(saved.text);
    setDraft(id, undefined);
    if (!newest) navigate(LIBRARY.href, { replace: true });
  };
  const toggleArchive = () =>
    archive.perform(async () => {
      onChanged?.(
        await request(newest?.archived ? 'POST /protocols/{id}/unarchive' : 'POST /protocols/{id}/archive', { id }),
      );
    });

  const version = Number(query.get('version'));
  const tab = query.has('version') ? 'versions' : (query.get('tab') ?? 'edit');
  const editor = (
    <Editor
      editing={editing}
      attachments={content.attachments}
      check={check}
      readOnly={readOnly}
      onAttach={(attachments) => change({ attachments })}
    />
  );
  return (
    <>
      <PageHeader
        title={draft || !newest ? nameIn(content.text, newest?.name) : newest.name}
        parent={LIBRARY}
        badges={
          <>
            {newest && <span class="tag">version {newest.version}</span>}
            {newest?.archived && <Badge tone="neutral">archived</Badge>}
            {draft && (
              <Badge tone="warning" icon="edit">
                unsaved changes
              </Badge>
            )}
          </>
        }
        summary={newest ? `Saved by ${newest.author} at ${utc(newest.saved_utc_s)} UTC` : 'Not in the library yet'}
      >
        {!readOnly && (
          <Button kind="quiet" icon="undo" aria-label="Undo" disabled={!editing.undo} onClick={editing.undo} />
        )}
        {!readOnly && (
          <Button kind="quiet" icon="redo" aria-label="Redo" disabled={!editing.redo} onClick={editing.redo} />
        )}
        <DownloadButton content={content} version={draft ? undefined : newest?.version} />
        {newest && <DuplicateButton content={content} />}
        {newest && (!draft || newest.archived) && (
          <Button needs="operator" busy={archive.busy} onClick={toggleArchive}>
            {newest.archived ? 'Bring back' : 'Archive'}
          </Button>
        )}
        {draft ? (
          <>
            <ConfirmButton
              label="Discard"
              question="Discard the unsaved changes?"
              confirmLabel="Discard"
              onConfirm={discard}
            >
              {newest
                ? `The editor goes back to version ${newest.version}.`
                : 'This protocol has never been saved, and will be gone.'}
            </ConfirmButton>
            <Button icon="play" needs="operator" onClick={() => setSaving('and start')}>
              Save and dry-run
            </Button>
            <Button kind="primary" needs="operator" title="Ctrl+S" onClick={() => setSaving('and stay')}>
              Save
            </Button>
          </>
        ) : (
          newest && !newest.archived && <StartLink kind="primary" protocol={newest} />
        )}
      </PageHeader>
      <ErrorNotice error={archive.error} />
      {newest?.archived && (
        <Notice>This protocol is archived. Its versions and runs are kept, but it cannot be changed or started.</Notice>
      )}
      {draft && newest && draft.basedOn !== newest.version && (
        <Notice tone="warning">
          <p>
            {newest.author} has saved{' '}
            <a href={href('protocols', id, { version: newest.version })}>version {newest.version}</a> since you began.
            Your changes are still here: Save shows the differences, and asks what to do.
          </p>
        </Notice>
      )}
      {newest ? (
        <Tabs
          label="Parts of the protocol"
          options={TABS}
          value={tab}
          onChange={(chosen) => setQuery({ tab: chosen === 'edit' ? null : chosen, version: null })}
        >
          {tab === 'versions' ? (
            <Versions
              newest={newest}
              version={Number.isInteger(version) && version > 0 ? version : newest.version}
              onSaved={show}
            />
          ) : tab === 'runs' ? (
            <ProtocolRuns id={newest.id} />
          ) : (
            editor
          )}
        </Tabs>
      ) : (
        editor
      )}
      {saving && draft && (
        <SaveDialog
          draft={draft}
          newest={newest}
          check={check}
          onSaved={onSaved}
          onRefused={() => onChanged?.()}
          onClose={() => setSaving(undefined)}
        />
      )}
    </>
  );
}
