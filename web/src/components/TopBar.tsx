import { api } from '../api/client';
import { count, utc } from '../format';
import { useAction } from '../hooks/useAction';
import type { Polled } from '../hooks/usePoll';
import type { Rack } from '../hooks/useRack';
import { RACK_HREF } from '../hooks/useRoute';
import { ConfirmButton } from './ConfirmButton';

export function TopBar({ rack, signOut }: { rack: Polled<Rack>; signOut: () => Promise<void> }) {
  const stop = useAction(rack.refresh);
  const leave = useAction();
  const status = rack.data?.status;
  const faults = rack.data?.channels.filter((channel) => channel.fault).length ?? 0;
  return (
    <>
      <div class="top-bar">
        <a class="brand" href={RACK_HREF} aria-label="cellbench: rack" title={status && `cellbench ${status.version}`}>
          <img src="favicon.svg" alt="" width="26" height="26" />
          <span class="wide-only">cellbench</span>
        </a>
        <span class="rack-name muted">{status?.name}</span>
        {faults > 0 && <a class="badge tone-alarm" href={RACK_HREF}>{count(faults, 'fault')}</a>}
        {status && (
          <span class={`clock muted wide-only ${rack.stale ? 'stale' : ''}`} title="The daemon's clock">
            {utc(status.utc_s)} UTC {status.speed !== 1 && <span class="tag">{status.speed}× speed</span>}
          </span>
        )}
        <button class="quiet" onClick={() => leave.perform(signOut)}>Sign out</button>
        <ConfirmButton
          class="danger"
          label="Emergency stop"
          question="Stop the whole rack?"
          confirmLabel="Stop everything"
          onConfirm={() => stop.perform(api.emergencyStop)}
        >
          Every output and chamber is switched off, and every channel latches a fault. Runs can be resumed once their
          faults are cleared.
        </ConfirmButton>
      </div>
      {stop.refusal && (
        <p class="banner tone-alarm" role="alert">
          <strong>The emergency stop was not confirmed: use the hardware stop.</strong> {stop.refusal}{' '}
          <button onClick={stop.dismiss}>Dismiss</button>
        </p>
      )}
      {leave.refusal && (
        <p class="banner tone-warning" role="alert">
          <strong>Still signed in.</strong> {leave.refusal} <button onClick={leave.dismiss}>Dismiss</button>
        </p>
      )}
    </>
  );
}
