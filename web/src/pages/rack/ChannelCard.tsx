import type { Channel, Run, Status } from '../../api/types';
import { SourceTag, StateBadge } from '../../components/Badge';
import { ChannelWarnings, StepLine, WaitingNote } from '../../components/ChannelActivity';
import { Readings } from '../../components/Readings';
import { withUnit } from '../../format';
import { runHref } from '../../hooks/useRoute';

export function ChannelCard({ channel, status, run }: { channel: Channel; status: Status; run: Run | undefined }) {
  const { model, serial, watchdog } = channel.instrument;
  return (
    <article class={`card device ${channel.fault ? 'alarmed' : ''}`} aria-label={channel.name}>
      <header>
        <h2>{channel.name}</h2>
        <SourceTag source={channel.simulated ? 'simulated' : 'instrument'} />
        <StateBadge state={channel.state} />
      </header>
      <Readings channel={channel} status={status} />
      {channel.run_id === null ? (
        <p class="muted">No run on this channel.</p>
      ) : (
        <a class="run-link" href={runHref(channel.run_id)}>{run?.name || `Run ${channel.run_id}`}</a>
      )}
      <StepLine channel={channel} />
      <WaitingNote waitingFor={channel.waiting_for} />
      {channel.queue.length > 0 && (
        <p class="small muted">
          Next: {channel.queue.map((id, index) => <span key={id}>{index > 0 && ', '}<a href={runHref(id)}>run {id}</a></span>)}
        </p>
      )}
      <ChannelWarnings channel={channel} />
      <footer class="muted small" title={`Serial: ${serial || 'unknown'}. Watchdog: ${watchdog}.`}>
        <span>{[model || 'Instrument not identified', channel.chamber && `in ${channel.chamber}`].filter(Boolean).join(' · ')}</span>
        {channel.soc_pct !== null && <span class="nowrap">SOC {withUnit(channel.soc_pct, 0, '%')}</span>}
      </footer>
    </article>
  );
}
