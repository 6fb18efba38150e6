import { api } from '../api/client';
import type { Channel, Fault } from '../api/types';
import { sentence, utc } from '../format';
import { useAction } from '../hooks/useAction';
import { runHref } from '../hooks/useRoute';

function FaultRow({ channel, fault, onChange }: { channel: Channel; fault: Fault; onChange?: () => void }) {
  const clear = useAction(onChange);
  return (
    <li>
      <strong>{channel.name}</strong>
      <div>
        <p>{sentence(fault.message)}</p>
        <p class="muted small">
          {utc(fault.utc_s)} UTC
          {channel.run_id !== null && <> · <a href={runHref(channel.run_id)}>run {channel.run_id}</a></>}
          {' · '}
          {channel.output_verified_off ? 'output verified off' : <strong class="alarm-text">output NOT verified off</strong>}
        </p>
        {clear.refusal && <p class="alarm-text" role="alert">Not cleared. {clear.refusal}</p>}
      </div>
      <button
        aria-label={`Clear fault on ${channel.name}`}
        disabled={clear.busy}
        onClick={() => clear.perform(() => api.clearFault(channel.name))}
      >
        Clear fault
      </button>
    </li>
  );
}

export function Faults({ channels, onChange }: { channels: Channel[]; onChange?: () => void }) {
  // An output that may still be on comes before everything else.
  const faulted = channels
    .filter((channel) => channel.fault)
    .sort((a, b) => Number(a.output_verified_off) - Number(b.output_verified_off));
  if (faulted.length === 0) return null;
  return (
    <section class="card faults" aria-label="Faults">
      <header class="tone-alarm">
        <h2>Faults</h2>
        <p class="small">Clearing a fault switches nothing on: its run stays paused until you resume it.</p>
      </header>
      <ul aria-live="polite">
        {faulted.map((channel) => channel.fault && (
          <FaultRow key={channel.name} channel={channel} fault={channel.fault} onChange={onChange} />
        ))}
      </ul>
    </section>
  );
}
