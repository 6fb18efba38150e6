import { useCallback, useEffect, useState } from 'preact/hooks';
import { api, MAX_ROWS } from '../../api/client';
import type { Channel } from '../../api/types';
import { EventsPanel } from '../../components/EventsPanel';
import { Faults } from '../../components/Faults';
import { Panel } from '../../components/Panel';
import { LIVE_PERIOD_MS, SLOW_PERIOD_MS, usePoll } from '../../hooks/usePoll';
import { useRack } from '../../hooks/useRack';
import { ChamberCard } from './ChamberCard';
import { ChannelCard } from './ChannelCard';
import { RunTable } from './RunTable';

const PAGE_ROWS = 500;

/** Such as "4 running · 2 idle". */
function tally(channels: Channel[]): string {
  const counts = new Map<string, number>();
  for (const { state } of channels) counts.set(state, (counts.get(state) ?? 0) + 1);
  return [...counts].map(([state, amount]) => `${amount} ${state}`).join(' · ');
}

export function RackPage() {
  const { status, channels } = useRack();
  const [limit, setLimit] = useState(PAGE_ROWS);
  const runs = usePoll(useCallback(() => api.runs(limit), [limit]), SLOW_PERIOD_MS);
  const chambers = usePoll(api.chambers, LIVE_PERIOD_MS);
  const runsById = new Map(runs.data?.map((run) => [run.id, run]));
  const more = runs.data?.length === limit && limit < MAX_ROWS;
  // The list is polled slowly, but should not contradict the cards above it.
  const summary = tally(channels);
  const refreshRuns = runs.refresh;
  useEffect(refreshRuns, [summary, refreshRuns]);

  return (
    <>
      <Faults channels={channels} />
      <section aria-label="Channels">
        <header class="section-heading"><h1>Channels</h1><p class="muted">{summary}</p></header>
        {channels.length === 0 && <p class="card empty">This rack has no channels. Add them to the rack file and restart the daemon.</p>}
        <div class="cards">
          {channels.map((channel) => (
            <ChannelCard key={channel.name} channel={channel} status={status} run={runsById.get(channel.run_id ?? 0)} />
          ))}
        </div>
      </section>
      {chambers.data && chambers.data.length > 0 && (
        <section aria-label="Chambers" class={chambers.stale ? 'stale' : undefined}>
          <header class="section-heading"><h2>Chambers</h2></header>
          <div class="cards">{chambers.data.map((chamber) => <ChamberCard key={chamber.name} chamber={chamber} />)}</div>
        </section>
      )}
      <div class="columns">
        <Panel title="Runs" source={runs} tools={more && <button onClick={() => setLimit(limit + PAGE_ROWS)}>Load older</button>}>
          {(list) => <RunTable runs={list} />}
        </Panel>
        <EventsPanel />
      </div>
    </>
  );
}
