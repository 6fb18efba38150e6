import { useState } from 'preact/hooks';
import type { Position, Run } from '../../../contract/runs';
import { request } from '../../api/client';
import { Button } from '../../components/Button';
import { ConfirmButton } from '../../components/ConfirmButton';
import { ErrorNotice } from '../../components/Notice';
import { useAction } from '../../hooks/useAction';
import { AmendDialog } from './AmendDialog';
import { CheckpointDialog } from './CheckpointDialog';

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
