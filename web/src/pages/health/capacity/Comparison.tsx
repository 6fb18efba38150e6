import { useCallback, useMemo } from 'preact/hooks';
import { ApiError, request } from '../../../api/client';
import { Empty, Loading } from '../../../components/Notice';
import { Panel } from '../../../components/Panel';
import { chosen, Segmented } from '../../../components/Tabs';
import { usePoll } from '../../../hooks/usePoll';
import { setQuery } from '../../../hooks/useRoute';
import { seriesColour } from '../../../plots/theme';
import { XYPlot } from '../../../plots/XYPlot';
import { HEALTH_PERIOD_MS, Lead } from '../shared';
import { AGE_AXES, AGES, fadeTrace, FUSED, SOH_AXIS } from './fade';

const SCALES = [
  { value: 'rated', label: '% of rated' },
  { value: 'initial', label: '% of initial' },
] as const;

/** Nothing for a run that has been deleted since the address was made. */
async function loadRun(id: number, signal: AbortSignal) {
  try {
    const [run, fade] = await Promise.all([
      request('GET /runs/{id}', { id, signal }),
      request('GET /runs/{id}/fade', { id, query: { estimator: FUSED, points: 300 }, signal }),
    ]);
    return [{ run, fade }];
  } catch (error) {
    if (error instanceof ApiError && error.status === 404) return [];
    throw error;
  }
}

/** `ids` must be memoised. A run's colour goes with its place among them. */
export function Comparison({ ids, query }: { ids: number[]; query: URLSearchParams }) {
  const load = useCallback(
    async (signal: AbortSignal) => (await Promise.all(ids.map((id) => loadRun(id, signal)))).flat(),
    [ids],
  );
  const source = usePoll(load, HEALTH_PERIOD_MS);
  const age = chosen(AGES, query.get('by'));
  const reference = chosen(SCALES, query.get('scale'));
  const traces = useMemo(
    () =>
      (source.data ?? []).flatMap(({ run, fade }) => {
        const initial_pct = reference === 'rated' ? 100 : fade.measured.points[0]?.soh_pct;
        if (initial_pct === undefined || !ids.includes(run.id)) return [];
        const label = [`Run ${run.id}`, run.cell_id || run.cell || run.name, run.source === 'simulated' && 'simulated'];
        const look = {
          label: label.filter(Boolean).join(' · '),
          colour: seriesColour(ids.indexOf(run.id)),
          scale: 100 / initial_pct,
        };
        const fused = fade.estimators[FUSED]?.points ?? [];
        return [
          fadeTrace(fused, age, look),
          fadeTrace(fade.measured.points, age, { ...look, mark: 'point', unlisted: fused.length > 0 }),
        ].filter(({ x }) => x.length > 0);
      }),
    [source.data, ids, age, reference],
  );
  const tools = (
    <>
      <Segmented label="Health in" options={SCALES} value={reference} onChange={(scale) => setQuery({ scale })} />
      <Segmented label="Plot against" options={AGES} value={age} onChange={(by) => setQuery({ by })} />
    </>
  );
  const nothing = source.loading ? (
    <Loading />
  ) : (
    <Empty title="Nothing to compare">Tick runs that have a state of health in the table.</Empty>
  );
  return (
    <Panel title="Cells compared" source={source} tools={tools}>
      {() =>
        traces.length === 0 ? (
          nothing
        ) : (
          <>
            <Lead>
              The steeper a line, the faster that cell ages. Dots are measured, and lines are fused estimates: point at
              one for its interval. Throughput is the fairest measure where cycles differ in depth.
            </Lead>
            <div class="health-plot">
              <XYPlot
                label="Cells compared"
                x={AGE_AXES[age]}
                y={{ ...SOH_AXIS, unit: `% of ${reference}` }}
                traces={traces}
                height_px={380}
                legend
              />
            </div>
          </>
        )
      }
    </Panel>
  );
}
