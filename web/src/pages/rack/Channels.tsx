import type { Channel, ChannelState } from '../../../contract/rack';
import { STATE_LOOKS } from '../../components/Badge';
import { Button } from '../../components/Button';
import { TextField } from '../../components/Field';
import { Icon } from '../../components/Icon';
import { Empty } from '../../components/Notice';
import { Segmented } from '../../components/Tabs';
import { sentence } from '../../format';
import { preference, useStore } from '../../hooks/store';
import { useRack } from '../../hooks/useRack';
import { setQuery } from '../../hooks/useRoute';
import { ChannelCard } from './ChannelCard';
import { ChannelTable } from './ChannelTable';
import { ChannelTiles } from './ChannelTiles';
import { shownState } from './wording';

const STATES: ChannelState[] = ['running', 'paused', 'faulted', 'queued', 'idle', 'offline'];
const VIEWS = [
  { value: 'cards', label: 'Cards' },
  { value: 'tiles', label: 'Tiles' },
  { value: 'table', label: 'Table' },
] as const;
/** A larger rack opens as tiles. */
const MOST_CARDS = 24;
/** A detailed card costs requests. */
const MOST_DETAILED = 12;

const viewChoice = preference('rack-view', ['by size', 'cards', 'tiles', 'table']);

function matches({ name, run_name, cell, cell_id, chamber }: Channel, search: string): boolean {
  return [name, run_name, cell, cell_id, chamber].some((text) =>
    text?.toLowerCase().includes(search.trim().toLowerCase()),
  );
}

/** How many channels are in each state. Each figure is also a filter. */
function Summary({ channels, chosen }: { channels: Channel[]; chosen: ChannelState | undefined }) {
  return (
    <div class="rack-summary" role="group" aria-label="Channels by state">
      {STATES.map((state) => {
        const amount = channels.filter((channel) => shownState(channel) === state).length;
        const { tone, icon } = STATE_LOOKS[state];
        return (
          <button
            key={state}
            class={amount > 0 ? `tone-${tone}` : 'none'}
            aria-pressed={state === chosen}
            onClick={() => setQuery({ state: state === chosen ? null : state })}
          >
            <strong>{amount}</strong>{' '}
            <span>
              <Icon name={icon} /> {sentence(state)}
            </span>
          </button>
        );
      })}
    </div>
  );
}

export function Channels({ query }: { query: URLSearchParams }) {
  const { status, channels } = useRack();
  const choice = useStore(viewChoice);
  const bySize = channels.length > MOST_CARDS ? 'tiles' : 'cards';
  const view = choice === 'by size' ? bySize : choice;
  const state = STATES.find((known) => known === query.get('state'));
  const search = query.get('search') ?? '';
  const shown = channels.filter((channel) => (!state || shownState(channel) === state) && matches(channel, search));
  const showAll = <Button onClick={() => setQuery({ state: null, search: null })}>Show all channels</Button>;

  const views = {
    cards: () => (
      <div class={`channel-cards of-${channels.length}`}>
        {shown.map((channel) => (
          <ChannelCard key={channel.name} channel={channel} status={status} detailed={shown.length <= MOST_DETAILED} />
        ))}
      </div>
    ),
    tiles: () => <ChannelTiles channels={shown} status={status} />,
    table: () => <ChannelTable channels={shown} status={status} />,
  };
  if (channels.length === 0) {
    return (
      <div class="card">
        <Empty title="This rack has no channels">Add them to the rack file, and restart the daemon.</Empty>
      </div>
    );
  }
  return (
    <section class="stack rack-channels" aria-label="Channels">
      <div class="rack-toolbar">
        <Summary channels={channels} chosen={state} />
        <div class="tools">
          <TextField
            label="Search channels"
            hideLabel
            type="search"
            placeholder="Channel, run or cell"
            value={search}
            onChange={(text) => setQuery({ search: text })}
          />
          <Segmented label="View" options={VIEWS} value={view} onChange={(chosen) => viewChoice.set(chosen)} />
        </div>
      </div>
      {shown.length > 0 && shown.length < channels.length && (
        <div class="actions muted">
          <span role="status">
            {shown.length} of {channels.length} channels
          </span>
          {showAll}
        </div>
      )}
      {shown.length > 0 ? (
        views[view]()
      ) : (
        <div class="card">
          <Empty title="No channel matches" actions={showAll} />
        </div>
      )}
    </section>
  );
}
