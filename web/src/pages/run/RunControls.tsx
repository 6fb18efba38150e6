import { useState } from 'preact/hooks';
import type { CheckpointKind, Position, Run } from '../../../contract/runs';
import { request } from '../../api/client';
import { Button } from '../../components/Button';
import { ConfirmButton } from '../../components/ConfirmButton';
import { FormDialog } from '../../components/Dialog';
import { SelectField } from '../../components/Field';
import { ErrorNotice } from '../../components/Notice';
import { toast } from '../../components/Toast';
import { useAction } from '../../hooks/useAction';
import { AmendDialog } from './AmendDialog';

const KINDS: { value: CheckpointKind; label: string; hint: string }[] = [
  { value: 'capacity', label: 'Capacity', hint: 'A full charge and a full discharge. It takes hours.' },
  { value: 'resistance', label: 'Resistance', hint: 'A rest, then a discharge pulse and a charge pulse.' },
  {
    value: 'ocv',
    label: 'Open-circuit voltage',
    hint: 'From full to empty in steps, with a rest at each. It takes many hours.',
  },
  { value: 'eis', label: 'Impedance spectrum', hint: "A sweep by the channel's meter, or else through its cycler." },
];
const MOMENTS = [
  { value: 'step_end', label: 'At the end of this step' },
  { value: 'now', label: 'Now, and finish this step afterwards' },
] as const;

function CheckpointDialog({
  id,
  kinds,
  onDone,
  onClose,
}: {
  id: number;
  kinds: CheckpointKind[];
  onDone: () => void;
  onClose: () => void;
}) {
  const options = KINDS.map((kind) => ({ ...kind, disabled: !kinds.includes(kind.value) }));
  const [kind, setKind] = useState(options.find(({ disabled }) => !disabled)?.value ?? 'capacity');
  const [when, setWhen] = useState<'now' | 'step_end'>('step_end');
  const submit = async () => {
    await request('POST /runs/{id}/checkpoint', { id, body: { kind, when } });
    toast('The checkpoint is requested.');
    onDone();
  };
  return (
    <FormDialog title="Take a checkpoint" submitLabel="Take checkpoint" onSubmit={submit} onClose={onClose}>
      <SelectField
        label="Kind"
        options={options}
        value={kind}
        onChange={setKind}
        hint={KINDS.find(({ value }) => value === kind)?.hint}
      />
      <SelectField label="When" options={MOMENTS} value={when} onChange={setWhen} />
      <p class="muted small">
        Afterwards the cell goes back to its state of charge, if that is known, and the protocol carries on.
      </p>
    </FormDialog>
  );
}

export function RunControls({
  run,
  position,
  onChange,
}: {
  run: Run;
  position: Position | undefined;
  onChange: () => void;
}) {
  const { id, state } = run;
  const { busy, error, perform } = useAction(onChange);
  const [dialog, setDialog] = useState<'checkpoint' | 'amend'>();
  const close = () => setDialog(undefined);
  const send = (command: 'resume' | 'skip' | 'stop') => () =>
    perform(() => request(`POST /runs/{id}/${command}`, { id }));
  const pause = (when: 'now' | 'step_end') => () =>
    perform(() => request('POST /runs/{id}/pause', { id, body: { when } }));
  const inProgress = (state === 'running' || state === 'paused') && run.sample_count > 0;
  const pausing = state === 'running' && position?.pauses_at_step_end;
  return (
    <div class="controls">
      <div class="actions" role="group" aria-label="Controls">
        {state === 'paused' ? (
          <Button needs="operator" kind="primary" icon="play" disabled={busy} onClick={send('resume')}>
            Resume
          </Button>
        ) : (
          <Button needs="operator" icon="pause" disabled={busy || state === 'faulted'} onClick={pause('now')}>
            Pause
          </Button>
        )}
        <Button
          needs="operator"
          disabled={busy || state !== 'running'}
          onClick={pausing ? send('resume') : pause('step_end')}
        >
          {pausing ? 'Call off the pause' : 'Pause after this step'}
        </Button>
        <ConfirmButton
          needs="operator"
          label="Skip step"
          question="Skip the rest of this step?"
          confirmLabel="Skip it"
          disabled={busy || !inProgress}
          onConfirm={send('skip')}
        >
          The run goes on with the next step. A checkpoint that loses a step is flagged, and not used for scoring.
        </ConfirmButton>
        <Button needs="operator" disabled={!inProgress || !position} onClick={() => setDialog('checkpoint')}>
          Checkpoint…
        </Button>
        <Button needs="operator" icon="edit" disabled={!position} onClick={() => setDialog('amend')}>
          Amend…
        </Button>
        <ConfirmButton
          needs="operator"
          icon="stop"
          label="Stop"
          question="Stop this run for good?"
          confirmLabel="Stop run"
          disabled={busy}
          onConfirm={send('stop')}
        >
          Its data is kept, but it cannot be resumed. To carry on later, pause it instead.
        </ConfirmButton>
        {pausing && <p class="note tone-warning">Pauses at the end of this step</p>}
        {position?.requested_checkpoint && (
          <p class="note tone-info">Next comes a checkpoint: {position.requested_checkpoint}</p>
        )}
      </div>
      <ErrorNotice error={error} />
      {dialog === 'checkpoint' && position && (
        <CheckpointDialog id={id} kinds={position.checkpoint_kinds} onDone={onChange} onClose={close} />
      )}
      {dialog === 'amend' && position && (
        <AmendDialog id={id} parameters={position.parameters} onDone={onChange} onClose={close} />
      )}
    </div>
  );
}
