import { useState } from 'preact/hooks';
import type { Channel, Fault } from '../../contract/rack';
import { ApiError, request, toApiError } from '../api/client';
import { count, sentence, utc } from '../format';
import { useAction } from '../hooks/useAction';
import { runHref } from '../hooks/useRoute';
import { Button } from './Button';
import { ConfirmButton } from './ConfirmButton';
import { ErrorNotice } from './Notice';

const FIRST_SHOWN = 6;
const CLEARED_AT_ONCE = 3;

type Faulted = Channel & { fault: Fault };

const clearFault = (id: string) => request('POST /channels/{name}/clear', { id });

/** An output that may still be on comes first, and a cause comes before what it stopped. */
function urgency({ output_verified_off, fault }: Faulted): number {
  return (output_verified_off ? 0 : 2) + (['emergency_stop', 'neighbour_fault'].includes(fault.code) ? 0 : 1);
}

/** One that is refused does not hold the others up. */
async function clearAll(channels: Channel[]) {
  const left = channels.map(({ name }) => name);
  const refusals: string[] = [];
  await Promise.all(
    Array.from({ length: CLEARED_AT_ONCE }, async () => {
      for (let name = left.shift(); name !== undefined; name = left.shift()) {
        try {
          await clearFault(name);
        } catch (thrown) {
          if (toApiError(thrown).status !== 409) throw thrown;
          refusals.push(`${name}: ${toApiError(thrown).message}`);
        }
      }
    }),
  );
  if (refusals[0]) throw new ApiError(409, `${count(refusals.length, 'fault')} could not be cleared. ${refusals[0]}`);
}

function FaultRow({ channel }: { channel: Faulted }) {
  const clear = useAction();
  return (
    <li>
      <strong>{channel.name}</strong>
      <div>
        <p>{sentence(channel.fault.message)}</p>
        <p class="muted small">
          {utc(channel.fault.utc_s)} UTC
          {channel.run_id !== null && (
            <>
              {' '}
              · <a href={runHref(channel.run_id)}>run {channel.run_id}</a>
            </>
          )}
          {' · '}
          {channel.output_verified_off ? (
            'output verified off'
          ) : (
            <strong class="alarm-text">output NOT verified off</strong>
          )}
        </p>
        {clear.refusal && (
          <p class="alarm-text" role="alert">
            Not cleared. {clear.refusal}
          </p>
        )}
      </div>
      <Button
        needs="operator"
        aria-label={`Clear fault on ${channel.name}`}
        busy={clear.busy}
        onClick={() => clear.perform(() => clearFault(channel.name))}
      >
        Clear fault
      </Button>
    </li>
  );
}

/** The latched faults among `channels`, each with what acknowledges it. Nothing without one. */
export function Faults({ channels }: { channels: Channel[] }) {
  const faulted = channels.filter((channel): channel is Faulted => channel.fault !== null);
  if (faulted.length === 0) return null;
  return <FaultList faulted={faulted.sort((a, b) => urgency(b) - urgency(a))} />;
}

function FaultList({ faulted }: { faulted: Faulted[] }) {
  const [whole, setWhole] = useState(false);
  const clear = useAction();
  // A fault that comes while the question is open has not been seen, so it is not acknowledged.
  const [seen, setSeen] = useState<Faulted[]>([]);
  return (
    <section class="card faults" aria-label="Faults">
      <header class="tone-alarm">
        <h2>{count(faulted.length, 'fault')}</h2>
        <p class="small">
          Clearing a fault acknowledges it and switches nothing on: its run stays paused until resumed.
        </p>
        {faulted.length > 1 && (
          <div class="actions">
            {faulted.length > FIRST_SHOWN && (
              <Button small onClick={() => setWhole(!whole)}>
                {whole ? 'Show fewer' : `Show all ${faulted.length}`}
              </Button>
            )}
            <ConfirmButton
              small
              needs="operator"
              busy={clear.busy}
              label="Clear all"
              question={`Clear ${count(seen.length, 'fault')}?`}
              confirmLabel="Clear faults"
              onAsk={() => setSeen(faulted)}
              onConfirm={() => clear.perform(() => clearAll(seen))}
            >
              Do this only once you know the cause of each. Nothing is switched on, and the log keeps them.
            </ConfirmButton>
          </div>
        )}
      </header>
      <ErrorNotice error={clear.error} />
      <ul tabIndex={0} aria-label="Latched faults">
        {faulted.slice(0, whole ? undefined : FIRST_SHOWN).map((channel) => (
          <FaultRow key={channel.name} channel={channel} />
        ))}
      </ul>
    </section>
  );
}
