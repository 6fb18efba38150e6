import { useState } from 'preact/hooks';
import type { Run } from '../../../contract/runs';
import { linkTo, request } from '../../api/client';
import { Button } from '../../components/Button';
import { FormDialog } from '../../components/Dialog';
import { TextField } from '../../components/Field';
import { toast } from '../../components/Toast';
import { count } from '../../format';
import { href, navigate } from '../../hooks/useRoute';
import { isOver } from './run';

/** A year of samples takes a while. */
const TIMEOUT_MS = 600_000;

function DeleteDialog({ run: { id, sample_count }, onClose }: { run: Run; onClose: () => void }) {
  const [typed, setTyped] = useState('');
  const submit = async () => {
    await request('DELETE /runs/{id}', { id, query: { confirm: id }, timeoutMs: TIMEOUT_MS });
    toast(`Run ${id} is deleted.`);
    navigate(href('runs'), { replace: true });
  };
  return (
    <FormDialog
      danger
      title={`Delete run ${id} for good?`}
      submitLabel="Delete run"
      disabled={typed.trim() !== String(id)}
      onSubmit={submit}
      onClose={onClose}
    >
      <p>
        Its {count(sample_count, 'sample')}, its results and its log cannot be brought back, except from{' '}
        <a href={linkTo('GET /runs/{id}/archive', { id })} download>
          an archive
        </a>
        .
      </p>
      <TextField label={`Type ${id} to confirm`} autofocus value={typed} onChange={setTyped} />
    </FormDialog>
  );
}

/** Nothing until the run is over. */
export function DeleteButton({ run }: { run: Run }) {
  const [open, setOpen] = useState(false);
  if (!isOver(run)) return null;
  return (
    <>
      <Button needs="admin" icon="trash" onClick={() => setOpen(true)}>
        Delete…
      </Button>
      {open && <DeleteDialog run={run} onClose={() => setOpen(false)} />}
    </>
  );
}
