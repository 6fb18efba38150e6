import type { ComponentChildren } from 'preact';
import type { Channel, Status } from '../../../contract/rack';
import type { Run } from '../../../contract/runs';
import { ChannelWarnings, WaitingNote } from '../../components/ChannelNotes';
import { ProgressBar } from '../../components/ProgressBar';
import { Readout } from '../../components/Readout';
import { count, duration, sentence, stepText, utc, utcMinute } from '../../format';
import { staleAge_s, useRack } from '../../hooks/useRack';
import { timeLeft } from '../rack/wording';
import { isOver } from './run';

function Activity({ channel, status }: { channel: Channel; status: Status }) {
  const { step, progress_pct, expected_end_utc_s: end_s, expected_end_note, expected_end_is_bound } = channel;
  const end = end_s !== null && `${timeLeft(channel, status) ?? ''} left, until ${utcMinute(end_s)} UTC`;
  const outlook = [
    progress_pct !== null && `${expected_end_is_bound ? 'at least ' : ''}${Math.floor(progress_pct)} % done`,
    end,
  ]
    .filter(Boolean)
    .join(' · ');
  return (
    <div class="step activity">
      <p class="muted small">{step ? `Step ${step.number}, for ${duration(step.duration_s)}` : 'Step'}</p>
      <p class="text">{step ? stepText(step) : 'None in progress'}</p>
      {progress_pct !== null && <ProgressBar label="Progress of the run" value_pct={progress_pct} />}
      {outlook && <p class="muted small">{sentence(outlook)}</p>}
      {expected_end_note && <p class="muted small">Expected end: {expected_end_note}</p>}
    </div>
  );
}

/** The run's figures, live while it has its channel, and below them `children`, its controls. */
export function RunStatus({ run, stale, children }: { run: Run; stale: boolean; children: ComponentChildren }) {
  const { channels, status } = useRack();
  const channel = isOver(run) ? undefined : channels.find(({ run_id }) => run_id === run.id);
  const age_s = channel ? staleAge_s(channel, status) : null;
  const planned = run.state === 'queued' && run.start_at_utc_s !== null && run.start_at_utc_s > status.utc_s;
  return (
    <section class="card run-status" aria-label="Run">
      <div class={`figures ${stale || age_s !== null ? 'stale' : ''}`}>
        <dl class="readouts">
          {channel && (
            <>
              <Readout label="Voltage" value={channel.sample?.voltage_v} decimals={3} unit="V" />
              <Readout label="Current" value={channel.sample?.current_a} decimals={3} unit="A" />
              <Readout label="Temperature" value={channel.sample?.temperature_c} decimals={1} unit="°C" />
              <Readout
                label="State of charge"
                value={channel.soc_pct}
                unit="%"
                detail={channel.soc_pct === null ? 'not known yet' : undefined}
              />
            </>
          )}
          <Readout label={isOver(run) ? 'Cycles' : 'Cycle'} value={run.cycles.toLocaleString('en')} />
          <Readout
            label="Run time"
            value={duration(run.duration_s)}
            detail={channel && count(run.sample_count, 'sample')}
          />
          {!channel && <Readout label="Samples" value={run.sample_count.toLocaleString('en')} />}
        </dl>
        {channel && <Activity channel={channel} status={status} />}
      </div>
      <div class="notes">
        {age_s !== null && <p class="note tone-warning">Last sample {duration(age_s)} ago</p>}
        {run.reason && run.state !== 'faulted' && <p class="note tone-neutral">{sentence(run.reason)}</p>}
        <WaitingNote waitingFor={run.waiting_for} />
        {planned && <p class="note tone-info">Planned for {utc(run.start_at_utc_s ?? 0)} UTC</p>}
        {channel && <ChannelWarnings channel={channel} />}
      </div>
      {children}
    </section>
  );
}
