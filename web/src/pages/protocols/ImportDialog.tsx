import { useCallback, useState } from 'preact/hooks';
import { request } from '../../api/client';
import { FormDialog } from '../../components/Dialog';
import { FilePicker } from '../../components/FilePicker';
import { ErrorNotice, Loading, Notice } from '../../components/Notice';
import { sentence } from '../../format';
import { usePoll } from '../../hooks/usePoll';
import { Diff } from './Diff';
import { openAsNew } from './drafts';

export function ImportDialog({ onClose }: { onClose: () => void }) {
  const [file, setFile] = useState<File>();
  const load = useCallback(
    async (signal: AbortSignal) =>
      file && (await request('POST /protocols/import', { query: { name: file.name }, file, signal })),
    [file],
  );
  const { data, error, loading } = usePoll(load);
  const imported = loading || error ? undefined : data;
  const content = imported && { text: imported.text, attachments: [] };
  const open = () => {
    if (content && file) openAsNew({ ...content, note: `Imported from ${file.name} (${imported.format})` });
    return Promise.resolve();
  };
  return (
    <FormDialog
      wide
      title="Import a protocol"
      submitLabel="Open in the editor"
      disabled={!content}
      onSubmit={open}
      onClose={onClose}
    >
      <FilePicker
        label="Protocol file"
        hint="A cellbench protocol, a PyBaMM experiment or an aurora-unicycler method, as JSON."
        file={file}
        onPick={setFile}
      />
      {file && (loading ? <Loading>Reading…</Loading> : <ErrorNotice error={error} />)}
      {content && (
        <>
          <Notice tone={imported.warnings.length > 0 ? 'warning' : 'good'}>
            Read as a {imported.format} protocol{imported.warnings.length > 0 ? ', with these differences:' : '.'}
            {imported.warnings.length > 0 && (
              <ul class="import-warnings">
                {imported.warnings.map((warning) => (
                  <li key={warning}>{sentence(warning)}.</li>
                ))}
              </ul>
            )}
          </Notice>
          <Diff label="Imported text" before={content} after={content} />
        </>
      )}
    </FormDialog>
  );
}
