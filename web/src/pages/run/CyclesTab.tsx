import { useMemo } from 'preact/hooks';
import type { Run } from '../../../contract/runs';
import { Empty } from '../../components/Notice';
import { Card } from '../../components/Panel';
import { setQuery } from '../../hooks/useRoute';
import { cyclesIn } from './cycleChoice';
import { CycleOverlay } from './CycleOverlay';
import { CycleTable } from './CycleTable';

export function CyclesTab({ run, query }: { run: Run; query: URLSearchParams }) {
  const asked = query.get('cycles') ?? 'spread';
  const choice = typeof cyclesIn(asked, run.cycles) === 'string' ? 'spread' : asked;
  const cycles = useMemo(() => cyclesIn(choice, run.cycles) as number[], [choice, run.cycles]);
  if (run.cycles === 0) {
    return (
      <Card title="Cycles overlaid">
        <Empty title="No cycles">
          A cycle is a pass of a loop that both charges and discharges. Checkpoints do not count.
        </Empty>
      </Card>
    );
  }
  return (
    <>
      <CycleOverlay run={run} choice={choice} cycles={cycles} query={query} />
      <CycleTable run={run} chosen={cycles} onChoose={(next) => setQuery({ cycles: next.join() })} />
    </>
  );
}
