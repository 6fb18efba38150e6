import { useCallback, useMemo, useState } from 'preact/hooks';
import type { DvaPeak } from '../../../../contract/diagnosis';
import { request } from '../../../api/client';
import { SelectField } from '../../../components/Field';
import { Empty, ErrorNotice, Loading } from '../../../components/Notice';
import { Panel } from '../../../components/Panel';
import { usePoll } from '../../../hooks/usePoll';
import { type Trace, XYPlot } from '../../../plots/XYPlot';
import { AGE_AXES } from '../capacity/fade';
import { Lead, LONG_LIST_PERIOD_MS } from '../shared';
import { DVA_EXPLAINED, DvaView } from './DvaView';

function kindOf({ checkpoint, from_soc_pct, to_soc_pct }: DvaPeak) {
  if (checkpoint === null) return 'Discharge while cycling';
  return (to_soc_pct ?? 0) > (from_soc_pct ?? 0) ? 'Checkpoint charge' : 'Checkpoint discharge';
}

const LOOKS = [
  { label: 'Discharge while cycling', colour: 'ambient', mark: 'ring' },
  { label: 'Checkpoint charge', colour: 'series-2', mark: 'point' },
  { label: 'Checkpoint discharge', colour: 'series-1', mark: 'point' },
] as const;

function ChosenLeg({ id, step }: { id: number; step: number }) {
  const { data: [leg] = [], error } = usePoll(
    useCallback(
      (signal: AbortSignal) => request('GET /runs/{id}/dva', { id, query: { after: step - 1, limit: 1 }, signal }),
      [id, step],
    ),
  );
  if (error) return <ErrorNotice error={error} />;
  if (!leg) return <Loading />;
  return (
    <>
      <DvaView result={leg.result} />
      {Object.keys(leg.result.curves).length === 0 && (
        <Empty title="No curve">
          To save space, it is kept only for checkpoints, and for a reliable peak in every tenth cycle.
        </Empty>
      )}
    </>
  );
}

function PeakTrend({ peaks }: { peaks: DvaPeak[] }) {
  const traces = useMemo(
    () =>
      LOOKS.flatMap((look): Trace[] => {
        const found = peaks.filter((peak) => peak.peak_soc_pct !== null && kindOf(peak) === look.label);
        return found.length > 0
          ? [{ ...look, x: found.map(({ cycle }) => cycle), y: found.map((peak) => peak.peak_soc_pct) }]
          : [];
      }),
    [peaks],
  );
  const reliable = traces.reduce((sum, { x }) => sum + x.length, 0);
  if (reliable === 0) {
    return <Empty title="No reliable peak so far">A slow discharge at a steady current shows it best.</Empty>;
  }
  return (
    <>
      <Lead>
        {reliable} of {peaks.length} charges and discharges gave a peak that can be trusted. Compare like with like,
        since the current and its direction move it too.
      </Lead>
      <div class="health-plot">
        <XYPlot
          label="Peak over life"
          x={AGE_AXES.cycles}
          y={{ label: 'Peak', unit: '% SOC', minSpan: 5 }}
          traces={traces}
          legend
        />
      </div>
    </>
  );
}

export function Dva({ id }: { id: number }) {
  const load = useCallback(
    (signal: AbortSignal) => request('GET /runs/{id}/dva/peaks', { id, query: { order: 'desc' }, signal }),
    [id],
  );
  const source = usePoll(load, LONG_LIST_PERIOD_MS);
  const [wanted, setWanted] = useState<number>();
  const peaks = source.data ?? [];
  const shown =
    peaks.find(({ step }) => step === wanted) ??
    peaks.find((peak) => peak.has_curves && peak.peak_soc_pct !== null) ??
    peaks.find((peak) => kindOf(peak) === 'Checkpoint discharge') ??
    peaks[0];
  const options = peaks.map((peak) => ({
    value: peak.step,
    label: `Cycle ${peak.cycle}: ${kindOf(peak).toLowerCase()}${peak.has_curves ? ', with curve' : ''}`,
  }));
  const tools = shown && (
    <SelectField hideLabel label="Charge or discharge" options={options} value={shown.step} onChange={setWanted} />
  );
  return (
    <div class={shown ? 'columns' : undefined}>
      <Panel title="Differential voltage analysis" source={source} tools={tools}>
        {() =>
          shown ? (
            <>
              <Lead>{DVA_EXPLAINED}</Lead>
              <ChosenLeg id={id} step={shown.step} />
            </>
          ) : (
            <Empty title="Nothing to analyse yet">
              It takes a discharge over a fifth of the capacity or more, from a known state of charge, as after a full
              charge. For a recording from another tester, use “Analyse a file” on the Health page.
            </Empty>
          )
        }
      </Panel>
      {shown && (
        <Panel title="The peak over life" source={source}>
          {(all) => <PeakTrend peaks={all} />}
        </Panel>
      )}
    </div>
  );
}
