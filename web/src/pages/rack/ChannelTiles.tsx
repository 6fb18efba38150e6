import { useState } from 'preact/hooks';
import type { Reading } from '../../../contract/common';
import type { Channel, Status } from '../../../contract/rack';
import { STATE_LOOKS } from '../../components/Badge';
import { Button } from '../../components/Button';
import { Icon } from '../../components/Icon';
import { withUnit } from '../../format';
import { staleAge_s } from '../../hooks/useRack';
import { ChannelCard } from './ChannelCard';
import { shownState } from './wording';

/** The tiles are one stop for the Tab key, and the arrows, Home and End move within them. */
function moveByKey(event: KeyboardEvent & { currentTarget: HTMLElement }) {
  const tiles = [...event.currentTarget.querySelectorAll('button')];
  const at = tiles.findIndex((tile) => tile === document.activeElement);
  const columns = getComputedStyle(event.currentTarget).gridTemplateColumns.split(' ').length;
  const targets: Partial<Record<string, number>> = {
    ArrowLeft: at - 1,
    ArrowRight: at + 1,
    ArrowUp: at - columns,
    ArrowDown: at + columns,
    Home: 0,
    End: tiles.length - 1,
  };
  const target = targets[event.key];
  if (target === undefined) return;
  event.preventDefault();
  tiles[target]?.focus();
  tiles[target]?.click();
}

/** With fewer decimals for a pack's larger figures, so that they fit. */
function fitted(value: Reading, digits: number, unit: string): string {
  return withUnit(value, Math.max(0, digits - String(Math.floor(Math.abs(value ?? 0))).length), unit);
}

function TileFace({ channel, status }: { channel: Channel; status: Status }) {
  const { name, sample, progress_pct, warnings } = channel;
  const state = shownState(channel);
  const isOld = staleAge_s(channel, status) !== null;
  return (
    <>
      <span class="tile-name">
        <Icon name={STATE_LOOKS[state].icon} />
        <span class="truncate">{name}</span>
        <span class="visually-hidden">
          , {state}
          {isOld && ', old sample'}
          {warnings.length > 0 && ', with a warning'},{' '}
        </span>
        {warnings.length > 0 && (
          <span class="tile-warning" aria-hidden="true">
            !
          </span>
        )}
      </span>
      <span class={`tile-values ${isOld ? 'old' : ''}`}>
        {sample ? (
          <>
            <span>{fitted(sample.voltage_v, 3, 'V')}</span> <span>{fitted(sample.current_a, 2, 'A')}</span>
          </>
        ) : (
          state
        )}
      </span>
      {progress_pct !== null && <span class="tile-progress" style={{ width: `${Math.floor(progress_pct)}%` }} />}
    </>
  );
}

/** Hundreds of channels on one screen, beside the card of the chosen one. */
export function ChannelTiles({ channels, status }: { channels: Channel[]; status: Status }) {
  const [chosenName, setChosenName] = useState<string>();
  const chosen = channels.find(({ name }) => name === chosenName);
  const shown = chosen ?? channels[0];
  return (
    <div class="tile-view">
      <div class="tiles" role="toolbar" aria-label="Channel tiles" onKeyDown={moveByKey}>
        {channels.map((channel) => (
          <button
            key={channel.name}
            class={`tile tone-${STATE_LOOKS[shownState(channel)].tone}`}
            aria-pressed={channel === shown}
            tabIndex={channel === shown ? 0 : -1}
            onClick={() => setChosenName(channel.name)}
          >
            <TileFace channel={channel} status={status} />
          </button>
        ))}
      </div>
      {shown && (
        <div class={`tile-detail ${chosen ? 'chosen' : ''}`}>
          <Button small icon="close" onClick={() => setChosenName(undefined)}>
            Close
          </Button>
          <ChannelCard channel={shown} status={status} detailed />
          <p class="muted small">Choose a tile to see its channel here.</p>
        </div>
      )}
    </div>
  );
}
