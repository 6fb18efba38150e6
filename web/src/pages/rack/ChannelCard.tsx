import { useCallback } from 'preact/hooks';
import type { Channel, Status } from '../../../contract/rack';
import { request } from '../../api/client';
import { SourceTag, STATE_LOOKS, StateBadge } from '../../components/Badge';
import { LinkButton } from '../../components/Button';
import { ChannelWarnings, WaitingNote } from '../../components/ChannelNotes';
import { ProgressBar } from '../../components/ProgressBar';
import { Readout } from '../../components/Readout';
import { duration, sentence, stepText, utcDay, utcMinute } from '../../format';
import { usePoll } from '../../hooks/usePoll';
import { staleAge_s } from '../../hooks/useRack';
import { href, runHref } from '../../hooks/useRoute';
import { VoltageTrend } from './VoltageTrend';
import { cellName, runName, shownState, timeLeft } from './wording';

const MOST_QUEUED = 4;

interface Props {
  channel: Channel;
  status: Status;
}

export function StartLink({ channel: { name, state }, small }: { channel: Channel; small?: boolean }) {
  if (state !== 'idle') return null;
  return (
    <LinkButton small={small} icon="play" needs="operator" href={href('new', null, { channel: name })}>
      Start a run<span class="visually-hidden"> on {name}</span>
    </LinkButton>
  );
}

/** A channel's latest sample, greyed and dated once it is old. */
function Readings({ channel, status }: Props) {
  const age_s = staleAge_s(channel, status);
  return (
    <div class={age_s === null ? undefined : 'stale'}>
      <dl class="readings">
        <Readout label="Voltage" value={channel.sample?.voltage_v} decimals={3} unit="V" />
        <Readout label="Current" value={channel.sample?.current_a} decimals={3} unit="A" />
        <Readout label="Temperature" value={channel.sample?.temperature_c} decimals={1} unit="°C" />
        <Readout label="SOC" value={channel.soc_pct} unit="%" />
      </dl>
      {age_s !== null && <p class="muted small">Last sample {duration(age_s)} ago</p>}
    </div>
  );
}

/** Where the channel's run is in its protocol. */
function StepLine({ channel: { step } }: { channel: Channel }) {
  if (!step) return null;
  return (
    <div class="step">
      <p>{stepText(step)}</p>
      <p class="muted small">Cycle {step.cycle} · step {step.number}, for {duration(step.duration_s)}</p>
    </div>
  );
}

/** An end that is days away is not known to the minute. */
function roughly(end_s: number, { utc_s }: Status): string {
  return end_s - utc_s > 2 * 86_400 ? utcDay(end_s) : `${utcMinute(end_s)} UTC`;
}

function Progress({ channel, status }: Props) {
  const { progress_pct, expected_end_utc_s: end_s, expected_end_is_bound: isBound, expected_end_note: note } = channel;
  if (progress_pct === null) return note ? <p class="run-progress muted small">No expected end: {note}</p> : null;
  return (
    <div class="run-progress" title={sentence(note)}>
      <ProgressBar label={`Progress on ${channel.name}`} value_pct={progress_pct} />
      <p class="muted small">
        <span>
          {isBound && 'At least '}
          {Math.floor(progress_pct)} % done
        </span>
        {end_s !== null && (
          <span>
            {timeLeft(channel, status)} left, until {roughly(end_s, status)}
          </span>
        )}
      </p>
    </div>
  );
}

/** The daemon pauses runs too, and then waits for someone to act. */
function PauseReason({ runId }: { runId: number }) {
  const { data: run } = usePoll(useCallback(() => request('GET /runs/{id}', { id: runId }), [runId]));
  return run?.reason ? <p class="note tone-warning">{sentence(run.reason)}</p> : null;
}

function Queue({ queue }: { queue: number[] }) {
  if (queue.length === 0) return null;
  return (
    <p class="small muted">
      Next:{' '}
      {queue.slice(0, MOST_QUEUED).map((id, index) => (
        <span key={id}>
          {index > 0 && ', '}
          <a href={runHref(id)}>run {id}</a>
        </span>
      ))}
      {queue.length > MOST_QUEUED && ` and ${queue.length - MOST_QUEUED} more`}
    </p>
  );
}

export function ChannelCard({ channel, status, detailed }: Props & { detailed: boolean }) {
  const {
    name,
    run_id,
    fault,
    instrument: { model, serial, watchdog },
  } = channel;
  const state = shownState(channel);
  return (
    <article class={`card channel-card edge-${STATE_LOOKS[state].tone}`} aria-label={name}>
      <header>
        <h2>{name}</h2>
        <SourceTag source={channel.simulated ? 'simulated' : 'instrument'} />
        <span class="muted small truncate" title={`Serial: ${serial || 'unknown'}. Watchdog: ${watchdog}.`}>
          {[!channel.simulated && model, channel.chamber && `in ${channel.chamber}`].filter(Boolean).join(' · ')}
        </span>
        <StateBadge state={state} />
      </header>
      {(run_id !== null || channel.sample) && <Readings channel={channel} status={status} />}
      {fault && <p class="note tone-alarm">{sentence(fault.message)}</p>}
      {run_id === null ? (
        <div class="vacant">
          <p class="muted">No run on this channel.</p>
          <StartLink channel={channel} />
        </div>
      ) : (
        <>
          <div class="occupied">
            <div>
              <p>
                <a class="run-link" href={runHref(run_id)}>
                  {runName(channel)}
                </a>
              </p>
              <p class="muted small">{cellName(channel)}</p>
              <StepLine channel={channel} />
            </div>
            {detailed && channel.step && <VoltageTrend key={run_id} runId={run_id} speed={status.speed} />}
          </div>
          {detailed && state === 'paused' && <PauseReason key={`pause ${run_id}`} runId={run_id} />}
          <WaitingNote waitingFor={channel.waiting_for} />
        </>
      )}
      <ChannelWarnings channel={channel} />
      <Queue queue={channel.queue} />
      <Progress channel={channel} status={status} />
    </article>
  );
}
