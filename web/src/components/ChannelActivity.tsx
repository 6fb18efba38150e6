import type { Channel } from '../../contract/rack';
import { duration, sentence, stepText } from '../format';

/** Where the channel's run is in its protocol. */
export function StepLine({ channel: { step } }: { channel: Channel }) {
  if (!step) return null;
  return (
    <div class="step">
      <p>{stepText(step)}</p>
      <p class="muted small">Cycle {step.cycle} · step {step.number}, for {duration(step.duration_s)}</p>
    </div>
  );
}

export function WaitingNote({ waitingFor }: { waitingFor: string }) {
  return waitingFor ? <p class="note tone-info">Waiting for {waitingFor}</p> : null;
}

export function ChannelWarnings({ channel }: { channel: Channel }) {
  return (
    <>
      {channel.link_error && <p class="note tone-alarm">No link: {channel.link_error}</p>}
      {channel.warnings.map((warning) => <p key={warning} class="note tone-warning">{sentence(warning)}</p>)}
    </>
  );
}
