import './run.css';
import { useCallback, useState } from 'preact/hooks';
import type { Run } from '../../../contract/runs';
import { request } from '../../api/client';
import { SourceTag, StateBadge } from '../../components/Badge';
import { LinkButton } from '../../components/Button';
import { Faults } from '../../components/Faults';
import { Empty, Loading } from '../../components/Notice';
import { PageHeader } from '../../components/PageHeader';
import { chosen, Tabs } from '../../components/Tabs';
import { runTitle, sentence, utcMinute, withUnit } from '../../format';
import { LIVE_PERIOD_MS, usePoll } from '../../hooks/usePoll';
import { useRack } from '../../hooks/useRack';
import { href, type PageProps, setQuery } from '../../hooks/useRoute';
import { CyclesTab } from './CyclesTab';
import { DeleteButton } from './DeleteButton';
import { Downloads } from './Downloads';
import { ProtocolPanel } from './ProtocolPanel';
import { isOver } from './run';
import { RunControls } from './RunControls';
import { RunLog } from './RunLog';
import { RunStatus } from './RunStatus';
import { StepTable } from './StepTable';
import { SignalsPanel } from './timeline/SignalsPanel';

const RUNS = { label: 'Runs', href: href('runs') };
const TABS = [
  { value: 'signals', label: 'Signals' },
  { value: 'cycles', label: 'Cycles' },
  { value: 'steps', label: 'Steps' },
] as const;

function RunFaults({ run }: { run: Run }) {
  return <Faults channels={useRack().channels.filter(({ name }) => name === run.channel)} />;
}

function Facts({ run }: { run: Run }) {
  const cell = [run.cell, `${withUnit(run.rated_ah, 2, 'Ah')} rated`].filter(Boolean).join(', ');
  const { id } = run;
  const origin = usePoll(useCallback(() => request('GET /runs/{id}/origin', { id }), [id])).data?.origin;
  return (
    <>
      Run {run.id}
      {run.channel && ` on ${run.channel}`} ·{' '}
      {run.cell_id && (
        <>
          <a href={href('cells', run.cell_id)}>{run.cell_id}</a> ·{' '}
        </>
      )}
      {cell} · created {utcMinute(run.created_utc_s)} UTC
      {origin?.id != null && (
        <>
          {' '}
          from <a href={href('protocols', origin.id, { version: origin.version })}>library version {origin.version}</a>
        </>
      )}
    </>
  );
}

export function RunPage({ id = '', query }: PageProps) {
  const [live, setLive] = useState(false);
  const [revision, setRevision] = useState(0);
  const [pinned_s, pin] = useState<number | null>(null);
  const load = useCallback(async () => {
    const found = await request('GET /runs/{id}', { id });
    setLive(!isOver(found));
    return found;
  }, [id]);
  const period_ms = live ? LIVE_PERIOD_MS : undefined;
  const { data: run, error, stale, refresh } = usePoll(load, period_ms);
  // Asked apart, since a long protocol takes a moment to compile the first time.
  const position = usePoll(
    useCallback(() => request('GET /runs/{id}/position', { id }), [id]),
    period_ms,
  );

  if (error && (!run || error.status === 404)) {
    return (
      <>
        <PageHeader title={`Run ${id}`} parent={RUNS} />
        <div class="card">
          <Empty title={sentence(error.message)} actions={<LinkButton href={RUNS.href}>See all runs</LinkButton>} />
        </div>
      </>
    );
  }
  if (!run) return <Loading />;

  const changed = () => {
    refresh();
    position.refresh();
    setRevision((previous) => previous + 1);
  };
  const tab = chosen(TABS, query.get('tab'));
  return (
    <>
      <PageHeader
        title={runTitle(run)}
        parent={RUNS}
        badges={
          <>
            <StateBadge state={run.state} />
            <SourceTag source={run.source} />
          </>
        }
        summary={<Facts run={run} />}
      >
        <LinkButton href={href('health', run.id)}>Health</LinkButton>
        <Downloads id={run.id} />
        <DeleteButton run={run} />
      </PageHeader>
      {!isOver(run) && <RunFaults run={run} />}
      <RunStatus run={run} stale={stale}>
        {!isOver(run) && <RunControls run={run} position={position.data} onChange={changed} />}
      </RunStatus>
      <div class="run-columns">
        <Tabs
          label="Results"
          options={TABS}
          value={tab}
          onChange={(next) => setQuery({ tab: next === 'signals' ? null : next })}
        >
          {tab === 'signals' && (
            <SignalsPanel run={run} query={query} revision={revision} pinned_s={pinned_s} onPin={pin} />
          )}
          {tab === 'cycles' && <CyclesTab run={run} query={query} />}
          {tab === 'steps' && <StepTable run={run} />}
        </Tabs>
        <div class="stack">
          {position.data?.version !== 0 && <ProtocolPanel run={run} position={position} />}
          <RunLog run={run} revision={revision} pinned_s={pinned_s} onPin={pin} onChange={changed} />
        </div>
      </div>
    </>
  );
}
