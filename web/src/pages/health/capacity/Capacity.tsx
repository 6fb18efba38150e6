import { useCallback } from 'preact/hooks';
import { request } from '../../../api/client';
import { Panel } from '../../../components/Panel';
import { chosen, Segmented } from '../../../components/Tabs';
import { usePoll } from '../../../hooks/usePoll';
import { setQuery } from '../../../hooks/useRoute';
import { HEALTH_PERIOD_MS } from '../shared';
import { EndOfLife, endOfLifeFrom } from './EndOfLife';
import { EstimatorTable } from './EstimatorTable';
import { AGES } from './fade';
import { FadePlot } from './FadePlot';
import { Headline } from './Headline';
import { LifePlot } from './LifePlot';
import { Ranking } from './Ranking';

export function Capacity({ id, query }: { id: number; query: URLSearchParams }) {
  const { end_of_life_pct, of } = endOfLifeFrom(query);
  const load = useCallback(
    async (signal: AbortSignal) => {
      const [outlook, fade, validation] = await Promise.all([
        request('GET /runs/{id}/health', { id, query: { end_of_life_pct, of }, signal }),
        request('GET /runs/{id}/fade', { id, signal }),
        request('GET /runs/{id}/validation', { id, signal }),
      ]);
      return { outlook, fade, validation };
    },
    [id, end_of_life_pct, of],
  );
  const health = usePoll(load, HEALTH_PERIOD_MS);
  const age = chosen(AGES, query.get('by'));
  const ages = <Segmented label="Plot against" options={AGES} value={age} onChange={(by) => setQuery({ by })} />;
  return (
    <>
      <Panel title="State of health" source={health} tools={<EndOfLife query={query} />} padded>
        {({ outlook }) => <Headline outlook={outlook} />}
      </Panel>
      <div class="columns">
        <Panel title="Estimates against measurements" source={health} tools={ages}>
          {({ fade }) => (
            <FadePlot fade={fade} age={age} only={query.get('only') ?? ''} onSingleOut={(only) => setQuery({ only })} />
          )}
        </Panel>
        <Ranking source={{ ...health, data: health.data?.validation }} />
        <Panel title="Estimators" source={health}>
          {({ outlook }) => <EstimatorTable outlook={outlook} />}
        </Panel>
        <Panel title="Remaining life" source={health}>
          {({ outlook, fade }) => <LifePlot outlook={outlook} fade={fade} />}
        </Panel>
      </div>
    </>
  );
}
