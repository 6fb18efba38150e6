import { useEffect } from 'preact/hooks';
import { request } from '../api/client';
import { ConfirmButton } from '../components/ConfirmButton';
import { Icon } from '../components/Icon';
import { count, utc } from '../format';
import { useAction } from '../hooks/useAction';
import type { Rack } from '../hooks/useRack';
import { RACK_HREF } from '../hooks/useRoute';
import { AccountMenu } from './AccountMenu';
import { Navigation } from './Navigation';

/** A modal dialog takes every click. One on its backdrop, over the emergency stop, must still reach that. */
function passClickToStop({ target, clientX: x, clientY: y }: MouseEvent) {
  const stop = document.querySelector<HTMLElement>('button.emergency');
  const isUnder = (element: Element) => {
    const { left, right, top, bottom } = element.getBoundingClientRect();
    return left <= x && x <= right && top <= y && y <= bottom;
  };
  if (stop && target instanceof HTMLDialogElement && !isUnder(target) && isUnder(stop)) stop.click();
}

export function TopBar({ rack }: { rack: Rack | null }) {
  useEffect(() => {
    addEventListener('click', passClickToStop);
    return () => removeEventListener('click', passClickToStop);
  }, []);
  const stop = useAction();
  const status = rack?.status;
  const faults = rack?.channels.filter((channel) => channel.fault).length ?? 0;
  return (
    <>
      <div class="top-bar">
        <a class="brand" href={RACK_HREF} aria-label="cellbench: rack" title={status && `cellbench ${status.version}`}>
          <img src="favicon.svg" alt="" width="26" height="26" />
          <span class="wide-only">cellbench</span>
        </a>
        <Navigation />
        <div class="bench">
          {faults > 0 && <a class="alarm-count" href={RACK_HREF}><Icon name="warning" /> {count(faults, 'fault')}</a>}
          <span class="truncate wide-only">{status?.name}</span>
          {status && !rack.stale && <span class="clock" title="The daemon's clock">{utc(status.utc_s)} UTC</span>}
          {status && status.speed !== 1 && <span class="tag wide-only">{status.speed}× speed</span>}
        </div>
        <AccountMenu />
        <ConfirmButton
          kind="danger"
          class="emergency"
          needs="operator"
          label="Emergency stop"
          question="Stop the whole rack?"
          confirmLabel="Stop everything"
          onConfirm={() => stop.perform(() => request('POST /emergency-stop'))}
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
    </>
  );
}
