import { useCallback, useState } from 'preact/hooks';
import type { Paging } from '../../../contract/common';
import type { LibraryProtocol, LibraryVersion } from '../../../contract/protocols';
import { request } from '../../api/client';
import { Badge } from '../../components/Badge';
import { Button } from '../../components/Button';
import { FormDialog } from '../../components/Dialog';
import { SelectField } from '../../components/Field';
import { Panel } from '../../components/Panel';
import { Pager, Table } from '../../components/Table';
import { utc } from '../../format';
import { usePaged } from '../../hooks/usePaged';
import { usePoll } from '../../hooks/usePoll';
import { href } from '../../hooks/useRoute';
import { DownloadButton, DuplicateButton, StartLink } from './actions';
import { Diff } from './Diff';

const MAX_OFFERED_VERSIONS = 1000;

interface Props {
  newest: LibraryProtocol;
  version: number;
  onSaved: (saved: LibraryProtocol) => void;
}

function RestoreButton({ old, newest, onSaved }: Omit<Props, 'version'> & { old: LibraryProtocol }) {
  /** The newest version when the question was asked. */
  const [basedOn, setBasedOn] = useState<number>();
  const restore = async (based_on: number) => {
    const body = { text: old.text, attachments: old.attachments, note: `Restored version ${old.version}`, based_on };
    onSaved(await request('POST /protocols/{id}/versions', { id: old.id, body }));
  };
  return (
    <>
      <Button small icon="undo" needs="operator" onClick={() => setBasedOn(newest.version)}>
        Restore
      </Button>
      {basedOn !== undefined && (
        <FormDialog
          title={`Restore version ${old.version}?`}
          submitLabel="Restore"
          onSubmit={() => restore(basedOn)}
          onClose={() => setBasedOn(undefined)}
        >
          <p>
            Its text and files are saved again, as version {basedOn + 1}. The versions in between stay in the history.
          </p>
        </FormDialog>
      )}
    </>
  );
}

function VersionPanel({ newest, version, onSaved }: Props) {
  const { id } = newest;
  const [other, setOther] = useState(version - 1);
  const load = useCallback(
    async (signal: AbortSignal) => {
      const get = (number: number) => request('GET /protocols/{id}', { id, query: { version: number }, signal });
      const shown = await get(version);
      return { shown, compared: other > 0 ? await get(other) : shown };
    },
    [id, version, other],
  );
  const source = usePoll(load);
  const others = Array.from(
    { length: Math.min(newest.version, MAX_OFFERED_VERSIONS) },
    (_, index) => newest.version - index,
  )
    .filter((number) => number !== version)
    .map((value) => ({ value, label: `Changes from version ${value}` }));
  const shown = source.data?.shown;
  const tools = shown && (
    <>
      <DownloadButton small content={shown} version={version} />
      <DuplicateButton small content={shown} />
      {!newest.archived && version !== newest.version && (
        <RestoreButton old={shown} newest={newest} onSaved={onSaved} />
      )}
      {!newest.archived && <StartLink small protocol={shown} />}
    </>
  );
  return (
    <Panel title={`Version ${version}`} padded source={source} tools={tools}>
      {(data) => (
        <>
          {others.length > 0 && (
            <div class="actions">
              <SelectField
                label="Compare"
                hideLabel
                options={[{ value: 0, label: 'The text alone' }, ...others]}
                value={other}
                onChange={setOther}
              />
            </div>
          )}
          <Diff label={`Text of version ${version}`} before={data.compared} after={data.shown} />
        </>
      )}
    </Panel>
  );
}

export function Versions(props: Props) {
  const { id, version: latest } = props.newest;
  const load = useCallback(
    (paging: Paging, signal: AbortSignal) =>
      request('GET /protocols/{id}/versions', { id, query: { ...paging, after: paging.after ?? latest + 1 }, signal }),
    [id, latest],
  );
  const list = usePaged(load, { keyOf: (row: LibraryVersion) => row.version, rows: 20 });
  return (
    <div class="columns protocol-versions">
      <Panel title="History" source={list}>
        {(rows) => (
          <>
            <Table label="Versions" tall>
              <thead>
                <tr>
                  <th>Version</th>
                  <th>Saved (UTC)</th>
                  <th>By</th>
                  <th>Note</th>
                </tr>
              </thead>
              <tbody>
                {rows.map(({ version, saved_utc_s, author, note }) => (
                  <tr key={version} class={version === props.version ? 'chosen' : undefined}>
                    <th scope="row">
                      <a
                        class="nowrap"
                        href={href('protocols', id, { version })}
                        aria-current={version === props.version}
                      >
                        Version {version}
                      </a>
                      {version === latest && (
                        <>
                          {' '}
                          <Badge tone="neutral">newest</Badge>
                        </>
                      )}
                    </th>
                    <td class="muted time">{utc(saved_utc_s)}</td>
                    <td>{author}</td>
                    <td class="prose">{note}</td>
                  </tr>
                ))}
              </tbody>
            </Table>
            <Pager list={list} />
          </>
        )}
      </Panel>
      <VersionPanel key={props.version} {...props} />
    </div>
  );
}
