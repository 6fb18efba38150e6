import { useCallback } from 'preact/hooks';
import { linkTo, request } from '../../api/client';
import { SourceTag, StateBadge } from '../../components/Badge';
import { LinkButton } from '../../components/Button';
import { Empty, Loading } from '../../components/Notice';
import { PageHeader } from '../../components/PageHeader';
import { chosen, Tabs } from '../../components/Tabs';
import { count, duration, runTitle, sentence, significant } from '../../format';
import { usePoll } from '../../hooks/usePoll';
import { href, type PageProps, runHref, setQuery } from '../../hooks/useRoute';
import { Capacity } from './capacity/Capacity';
import { endOfLifeFrom } from './capacity/EndOfLife';
import { Checkpoints } from './Checkpoints';
import { Dva } from './diagnosis/Dva';
import { LabImpedance } from './diagnosis/LabImpedance';
import { OnlineImpedance } from './diagnosis/OnlineImpedance';
import { HEALTH_PERIOD_MS } from './shared';

const TABS = [
  { value: 'capacity', label: 'Capacity' },
  { value: 'impedance', label: 'Impedance' },
  { value: 'dva', label: 'Differential voltage' },
  { value: 'checkpoints', label: 'Checkpoints' },
] as const;

const PARENT = { label: 'Health', href: href('health') };

export function RunHealthPage({ id = '', query }: PageProps) {
  const load = useCallback((signal: AbortSignal) => request('GET /runs/{id}', { id, signal }), [id]);
  const { data: run, error } = usePoll(load, HEALTH_PERIOD_MS);
  if (!run || error?.status === 404) {
    const back = <LinkButton href={PARENT.href}>All cells</LinkButton>;
    return (
      <>
        <PageHeader title={`Run ${id}`} parent={PARENT} />
        <div class="card">{error ? <Empty title={sentence(error.message)} actions={back} /> : <Loading />}</div>
      </>
    );
  }
  const tab = chosen(TABS, query.get('tab'));
  const facts = [
    `Run ${run.id}`,
    run.cell_id,
    run.cell,
    `rated ${significant(run.rated_ah, 4)} Ah`,
    count(run.cycles, 'cycle'),
    duration(run.duration_s),
  ];
  return (
    <>
      <PageHeader
        title={runTitle(run)}
        parent={PARENT}
        badges={
          <>
            <StateBadge state={run.state} />
            <SourceTag source={run.source} />
          </>
        }
        summary={facts.filter(Boolean).join(' · ')}
      >
        <LinkButton href={runHref(run.id)}>Open the run</LinkButton>
        <LinkButton href={linkTo('GET /runs/{id}/report', { id, query: endOfLifeFrom(query) })}>Report</LinkButton>
      </PageHeader>
      <Tabs label="Health of the run" options={TABS} value={tab} onChange={(value) => setQuery({ tab: value })}>
        {tab === 'capacity' && <Capacity id={run.id} query={query} />}
        {tab === 'impedance' && (
          <>
            <LabImpedance id={run.id} />
            <OnlineImpedance id={run.id} />
          </>
        )}
        {tab === 'dva' && <Dva id={run.id} />}
        {tab === 'checkpoints' && <Checkpoints id={run.id} />}
      </Tabs>
    </>
  );
}
