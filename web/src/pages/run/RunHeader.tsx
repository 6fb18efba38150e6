import { api } from '../../api/client';
import type { Channel, Run, Status } from '../../api/types';
import { SourceTag, StateBadge } from '../../components/Badge';
import { ChannelWarnings, StepLine, WaitingNote } from '../../components/ChannelActivity';
import { ConfirmButton } from '../../components/ConfirmButton';
import { Readings } from '../../components/Readings';
import { count, duration, sentence, withUnit } from '../../format';
import { useAction } from '../../hooks/useAction';
import { RACK_HREF } from '../../hooks/useRoute';

/** A faulted run is not over: it is paused once its fault is cleared. */
export const isOver = (run: Run) => run.state === 'completed' || run.state === 'stopped';

const TABLES = ['steps', 'cycles', 'checkpoints', 'spectra', 'estimates', 'dva', 'events', 'gaps'];

interface Props {
  run: Run;
  stale: boolean;
  channel: Channel | undefined;
  status: Status;
  onChange: () => void;
}

export function RunHeader({ run, stale, channel, status, onChange }: Props) {
  const { busy, refusal, perform } = useAction(onChange);
  const steer = (command: 'pause' | 'resume' | 'stop') => () => perform(() => api.steer(run.id, command));
  const paused = run.state === 'paused';
  const facts = [
    run.channel,
    run.cell_id,
    `${run.cell}, ${withUnit(run.rated_ah, 2, 'Ah')} rated`,
    count(run.cycles, 'cycle'),
    duration(run.duration_s),
    count(run.sample_count, 'sample'),
  ];
  return (
    <section class={`card run-header ${stale ? 'stale' : ''}`} aria-label="Run">
      <div class="identity">
        <nav class="small muted"><a href={RACK_HREF}>Rack</a> / Run {run.id}</nav>
        <div class="title">
          <h1>{run.name || `Run ${run.id}`}</h1>
          <StateBadge state={run.state} />
          <SourceTag source={run.source} />
        </div>
        <p class="muted small">{facts.filter(Boolean).join(' · ')}</p>
        <nav class="tables small muted" aria-label="Tables as CSV">
          Tables as CSV:
          {TABLES.map((table) => <a key={table} href={api.tableUrl(run.id, table)} download>{table === 'dva' ? 'DVA' : table}</a>)}
        </nav>
      </div>
      {channel?.run_id === run.id && (
        <>
          <StepLine channel={channel} />
          <Readings channel={channel} status={status} />
        </>
      )}
      <div class="actions">
        {!isOver(run) && (
          <>
            <button class={paused ? 'primary' : undefined} disabled={busy || run.state === 'faulted'} onClick={steer(paused ? 'resume' : 'pause')}>
              {paused ? 'Resume' : 'Pause'}
            </button>
            <ConfirmButton label="Stop" question="Stop this run for good?" confirmLabel="Stop run" disabled={busy} onConfirm={steer('stop')}>
              Its data is kept, but it cannot be resumed. To carry on later, pause it instead.
            </ConfirmButton>
          </>
        )}
        <a class="button" href={api.exportUrl(run.id)} download>Download CSV</a>
        <a class="button" href={api.reportUrl(run.id)} target="_blank" rel="noopener">Report</a>
      </div>
      <div class="notes">
        {refusal && <p class="note tone-alarm" role="alert">{refusal}</p>}
        {run.reason && <p class="note tone-neutral">{sentence(run.reason)}</p>}
        <WaitingNote waitingFor={run.waiting_for} />
        {channel && <ChannelWarnings channel={channel} />}
      </div>
    </section>
  );
}
