import type { Channel } from '../../contract/rack';
import { sentence } from '../format';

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
