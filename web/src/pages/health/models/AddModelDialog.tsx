import { useState } from 'preact/hooks';
import { request } from '../../../api/client';
import { FormDialog } from '../../../components/Dialog';
import { TextField } from '../../../components/Field';
import { FilePicker } from '../../../components/FilePicker';
import { toast } from '../../../components/Toast';

export function AddModelDialog({ onAdded, onClose }: { onAdded: () => void; onClose: () => void }) {
  const [file, setFile] = useState<File | null>(null);
  const [cell, setCell] = useState('');
  const add = async () => {
    if (!file) return;
    const card = await request('POST /models', { file, query: { cell: cell.trim() || undefined } });
    toast(`Added model ${card.id}, for ${card.cell}.`);
    onAdded();
  };
  return (
    <FormDialog title="Add a model file" submitLabel="Add" disabled={!file} onSubmit={add} onClose={onClose}>
      <FilePicker
        label="Model file"
        hint="One that cellbench wrote, here or on another rack."
        file={file}
        onPick={setFile}
      />
      <TextField
        label="Cell type"
        value={cell}
        onChange={setCell}
        hint="Runs of this type will use it. By default, the type that the file names."
      />
    </FormDialog>
  );
}
