import { useState } from 'preact/hooks';
import { type Reply, request } from '../../../api/client';
import { Button, LinkButton } from '../../../components/Button';
import { Dialog } from '../../../components/Dialog';
import { NumberField, SelectField, TextField } from '../../../components/Field';
import { ErrorNotice } from '../../../components/Notice';
import { useAction } from '../../../hooks/useAction';
import { href } from '../../../hooks/useRoute';
import { useBuiltInTypes } from '../../cells/cellTypes';
import { type Reading, readingQuery } from './ReadingOptions';
import { Remarks } from './Remarks';

/** The table travels in the address, which the daemon bounds. */
const MOST_TABLE_CHARACTERS = 9000;

export function ImportDialog({ file, reading, onClose }: { file: File; reading: Reading; onClose: () => void }) {
  const [cell, setCell] = useState('');
  const [rated_ah, setRated] = useState<number | null>(null);
  const [capacities, setCapacities] = useState('');
  const [run, setRun] = useState<Reply<'POST /files/import'>>();
  const { busy, error, perform } = useAction();
  const types = useBuiltInTypes();
  const tooLong = capacities.length > MOST_TABLE_CHARACTERS;
  const submit = (event: Event) => {
    event.preventDefault();
    const rating = cell ? { cell } : { rated_ah: rated_ah ?? undefined };
    const query = { ...readingQuery(file, reading), ...rating, capacities: capacities.trim() || undefined };
    perform(async () => setRun(await request('POST /files/import', { file, query })));
  };
  return (
    <Dialog title="Store as a run" onClose={onClose}>
      {run ? (
        <div class="form">
          <p role="status">The file is now run {run.id}.</p>
          <Remarks tone="warning" notes={run.warnings} />
          <footer class="actions">
            <Button onClick={onClose}>Close</Button>
            <LinkButton kind="primary" href={href('health', run.id)}>
              See its health
            </LinkButton>
          </footer>
        </div>
      ) : (
        <form class="form" onSubmit={submit}>
          <p class="muted">As a run, it can be compared with others, and a model can be trained on it.</p>
          <SelectField
            label="Cell type"
            options={[{ value: '', label: 'Another' }, ...types.map(({ name }) => ({ value: name, label: name }))]}
            value={cell}
            onChange={setCell}
          />
          {!cell && (
            <NumberField
              label="Rated capacity"
              unit="Ah"
              min={0}
              value={rated_ah}
              onChange={setRated}
              hint="By default, it is guessed from the file."
            />
          )}
          <TextField
            label="Measured capacities"
            rows={5}
            value={capacities}
            onChange={setCapacities}
            placeholder={'cycle,capacity_ah\n1,2.01\n50,1.93'}
            hint="A table with this heading. Without it, the estimators have nothing to learn from or to be scored on."
            error={
              tooLong
                ? `This is longer than ${MOST_TABLE_CHARACTERS} characters. Leave out columns or rows.`
                : undefined
            }
          />
          <ErrorNotice error={error} />
          <footer class="actions">
            <Button onClick={onClose}>Cancel</Button>
            <Button submit kind="primary" busy={busy} disabled={tooLong}>
              Store
            </Button>
          </footer>
        </form>
      )}
    </Dialog>
  );
}
