import { useState } from 'preact/hooks';
import { type Reply, request } from '../../api/client';
import { FormDialog } from '../../components/Dialog';
import { FilePicker } from '../../components/FilePicker';

export type RestoredRun = Reply<'POST /archives'>;

export function RestoreDialog({
  onRestored,
  onClose,
}: {
  onRestored: (run: RestoredRun) => void;
  onClose: () => void;
}) {
  const [file, setFile] = useState<File>();
  const submit = async () => {
    if (file) onRestored(await request('POST /archives', { file }));
  };
  return (
    <FormDialog title="Restore an archive" submitLabel="Restore" disabled={!file} onSubmit={submit} onClose={onClose}>
      <p class="muted">
        The run is added under a new number, with its samples, results and log. It does not go on running.
      </p>
      <FilePicker
        label="Archive"
        hint="It comes from a run's Download, on this rack or another."
        file={file}
        onPick={setFile}
      />
    </FormDialog>
  );
}
