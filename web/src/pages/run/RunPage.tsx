import { useCallback } from 'preact/hooks';
import { api } from '../../api/client';
import { EventsPanel } from '../../components/EventsPanel';
import { Faults } from '../../components/Faults';
import { usePageTitle } from '../../components/PageHeader';
import { Panel } from '../../components/Panel';
import { sentence } from '../../format';
import { LIVE_PERIOD_MS, usePoll } from '../../hooks/usePoll';
import { staleAfter_s, useRack } from '../../hooks/useRack';
import { type PageProps, RACK_HREF } from '../../hooks/useRoute';
import { CheckpointTable } from '../health/CheckpointTable';
import { HealthPlot } from '../health/HealthPlot';
import { loadHealth } from '../health/health';
import { isOver, RunHeader } from './RunHeader';
import { ScoreTable } from '../health/ScoreTable';
import { SignalsPanel } from './SignalsPanel';

const HEALTH_PERIOD_MS = 8000;

export function RunPage(props: PageProps) {
  const id = Number(props.id);
  const rack = useRack();
  usePageTitle(`Run ${id}`);
  const { data: run, error, stale, refresh } = usePoll(useCallback(() => api.run(id), [id]), LIVE_PERIOD_MS);
  if (!run || error?.status === 404) {
    return <p class="card empty">{error ? sentence(error.message) : 'Loading…'}<br /><a href={RACK_HREF}>Back to the rack</a></p>;
  }
  const channel = isOver(run) ? undefined : rack.channels.find(({ name }) => name === run.channel);
  const unrecorded_s = channel?.run_id === id ? (channel.sample?.time_s ?? 0) - run.duration_s : 0;
  return (
    <>
      <Faults channels={channel ? [channel] : []} />
      <RunHeader run={run} stale={stale} channel={channel} status={rack.status} onChange={refresh} />
      <RunResults id={id} live={!isOver(run)} behind_s={unrecorded_s > staleAfter_s(rack.status) ? unrecorded_s : null} />
    </>
  );
}

function RunResults({ id, live, behind_s }: { id: number; live: boolean; behind_s: number | null }) {
  // Polled for a finished run too, because the estimators may still be catching up.
  const health = usePoll(useCallback(() => loadHealth(id), [id]), HEALTH_PERIOD_MS);
  return (
    <div class="columns">
      <SignalsPanel id={id} live={live} behind_s={behind_s} />
      <div class="stack">
        <Panel title="State of health" source={health}>{(data) => <HealthPlot health={data} />}</Panel>
        <Panel title="Scores" source={health}>{(data) => <ScoreTable validation={data.validation} />}</Panel>
      </div>
      <EventsPanel runId={id} />
      <Panel title="Checkpoints" source={health}>{(data) => <CheckpointTable checkpoints={data.checkpoints} />}</Panel>
    </div>
  );
}
