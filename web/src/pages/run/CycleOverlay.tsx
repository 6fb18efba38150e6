import { useCallback, useMemo, useRef, useState } from 'preact/hooks';
import type { CycleCurve } from '../../../contract/results';
import type { Run } from '../../../contract/runs';
import { request } from '../../api/client';
import { TextField } from '../../components/Field';
import { Panel } from '../../components/Panel';
import { chosen, Segmented } from '../../components/Tabs';
import { SLOW_PERIOD_MS, usePoll } from '../../hooks/usePoll';
import { setQuery } from '../../hooks/useRoute';
import { type Trace, XYPlot } from '../../plots/XYPlot';
import { colourOfAge, CYCLE_PRESETS, cyclesIn } from './cycleChoice';
import { isOver } from './run';

const POINTS = 600;
const AXES = [
  { value: 'capacity', label: 'Capacity' },
  { value: 'time', label: 'Time' },
] as const;
const LEGS = [
  { value: 'both', label: 'Both' },
  { value: 'charge', label: 'Charge' },
  { value: 'discharge', label: 'Discharge' },
] as const;

function traceOf({ legs }: CycleCurve, against: string, part: string): Pick<Trace, 'x' | 'y'> {
  const shown = legs.filter(({ direction }) => part === 'both' || direction === part);
  if (against === 'time' && part === 'both') {
    return {
      x: shown.flatMap((leg) => leg.time_s.map((time_s) => time_s / 3600)),
      y: shown.flatMap((leg) => leg.voltage_v),
    };
  }
  const start_s = shown[0]?.time_s[0] ?? 0;
  return {
    x: shown.flatMap((leg) => [
      ...(against === 'time' ? leg.time_s.map((time_s) => (time_s - start_s) / 3600) : leg.charge_ah),
      null,
    ]),
    y: shown.flatMap((leg) => [...leg.voltage_v, null]),
  };
}

function useCurves(run: Run, cycles: number[]) {
  const finished = useRef(new Map<number, CycleCurve>());
  const growing = isOver(run) ? undefined : run.cycles;
  const load = useCallback(
    (signal: AbortSignal) =>
      Promise.all(
        cycles.map(async (cycle) => {
          const curve =
            finished.current.get(cycle) ??
            (await request('GET /runs/{id}/cycle-curve', { id: run.id, signal, query: { cycle, points: POINTS } }));
          if (cycle !== growing) finished.current.set(cycle, curve);
          return curve;
        }),
      ),
    [run.id, cycles, growing],
  );
  return { growing, source: usePoll(load, cycles.at(-1) === growing ? SLOW_PERIOD_MS : undefined) };
}

interface Props {
  run: Run;
  choice: string;
  cycles: number[];
  query: URLSearchParams;
}

export function CycleOverlay({ run, choice, cycles, query }: Props) {
  const against = chosen(AXES, query.get('against'));
  const part = chosen(LEGS, query.get('part'));
  const { growing, source } = useCurves(run, cycles);
  const traces = useMemo(
    () =>
      (source.data ?? [])
        .map(
          (curve, rank, all): Trace => ({
            label: `Cycle ${curve.cycle}${curve.cycle === growing ? ', so far' : ''}`,
            colour: colourOfAge(rank, all.length),
            ...traceOf(curve, against, part),
          }),
        )
        .filter(({ x }) => x.length > 0),
    [source.data, growing, against, part],
  );

  // What was typed stays for as long as the choice is the one that it left.
  const [typed, setTyped] = useState<{ text: string; choice: string }>();
  const text = typed?.choice === choice ? typed.text : cycles.join(', ');
  const problem = cyclesIn(text, run.cycles);
  const type = (next: string) => {
    const named = cyclesIn(next, run.cycles);
    setTyped({ text: next, choice: typeof named === 'string' ? choice : named.join() });
    if (typeof named !== 'string') setQuery({ cycles: named.join() });
  };
  const listOf = (test: (curve: CycleCurve) => boolean) =>
    source.data
      ?.filter(test)
      .map(({ cycle }) => cycle)
      .join(', ');
  const [missing, cut] = [listOf(({ legs }) => legs.length === 0), listOf((curve) => curve.cut_short)];

  const tools = (
    <>
      <Segmented
        label="Voltage against"
        options={AXES}
        value={against}
        onChange={(next) => setQuery({ against: next })}
      />
      <Segmented label="Part of the cycle" options={LEGS} value={part} onChange={(next) => setQuery({ part: next })} />
    </>
  );
  return (
    <Panel title="Cycles overlaid" source={source} tools={tools}>
      {() => (
        <>
          <div class="cycle-choice">
            <TextField
              label="Cycles"
              placeholder="1, 10, 20-23"
              value={text}
              onChange={type}
              error={typeof problem === 'string' ? problem : undefined}
            />
            <Segmented
              label="Choose cycles"
              options={CYCLE_PRESETS}
              value={choice}
              onChange={(next) => {
                setTyped(undefined);
                setQuery({ cycles: next });
              }}
            />
          </div>
          <XYPlot
            label="Cycles overlaid"
            x={against === 'time' ? { label: 'Time', unit: 'h' } : { label: 'Capacity', unit: 'Ah' }}
            y={{ label: 'Voltage', unit: 'V', minSpan: 0.02 }}
            traces={traces}
            height_px={400}
            legend
          />
          <p class="caption">
            Colour goes from blue to orange with age.{' '}
            {against === 'capacity' && 'Each charge and discharge starts from 0 Ah. '}
            Checkpoints are left out. {missing && `Nothing is recorded of cycle ${missing}. `}
            {cut && `Only the start of cycle ${cut} is shown: it is too long.`}
          </p>
        </>
      )}
    </Panel>
  );
}
