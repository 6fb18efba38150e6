import { Faults } from '../../components/Faults';
import { Notice } from '../../components/Notice';
import { sentence, utc } from '../../format';
import { useRack } from '../../hooks/useRack';
import { listed } from './wording';

const MOST_LINES = 4;

/** What needs someone now: latched faults, and devices that do not answer. */
export function Alarms() {
  const { channels, devices } = useRack();
  const down = devices.filter(({ state }) => state === 'down');
  return (
    <>
      <Faults channels={channels} />
      {down.length > 0 && (
        <Notice tone="alarm">
          <ul>
            {down.slice(0, MOST_LINES).map(({ name, error, down_since_utc_s: since_s, channels: affected }) => (
              <li key={name}>
                <strong>{name} does not answer</strong>{since_s !== null && ` since ${utc(since_s)} UTC`}
                {affected.length > 0 && `, which affects ${listed(affected)}`}. {sentence(error)}
              </li>
            ))}
            {down.length > MOST_LINES && <li>Nor do {listed(down.slice(MOST_LINES).map(({ name }) => name))}.</li>}
          </ul>
        </Notice>
      )}
    </>
  );
}
