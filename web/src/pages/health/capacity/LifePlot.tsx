import type { Fade, Outlook } from '../../../../contract/health';
import { Empty } from '../../../components/Notice';
import { fixed } from '../../../format';
import { type Trace, XYPlot } from '../../../plots/XYPlot';
import { interval, Lead, spoken } from '../shared';
import { AGE_AXES, fadeTrace, SOH_AXIS } from './fade';

export function LifePlot({ outlook, fade }: { outlook: Outlook; fade: Fade }) {
  const {
    now,
    end_of_life,
    rated_ah,
    remaining_cycles: { value, low, high, note },
  } = outlook;
  if (now === null || value === null || low === null || high === null || end_of_life.capacity_ah === null) {
    return <Empty title="No forecast yet">{spoken(note)}</Empty>;
  }
  const end_pct = (100 * end_of_life.capacity_ah) / rated_ah;
  const threshold = `${end_of_life.pct} % of ${end_of_life.of}`;
  const towards = (left: number) => ({
    x: [now.cycle, now.cycle + left],
    y: [now.soh_pct, end_pct],
    colour: 'series-1',
  });
  const forecast: Trace[] = [
    { label: 'Expected', mark: 'dashed', ...towards(value) },
    { label: '90 % interval', mark: 'dotted', ...towards(low) },
    { label: '90 % interval', mark: 'dotted', unlisted: true, ...towards(high) },
  ];
  const measured = fadeTrace(fade.measured.points, 'cycles', { label: 'Measured', colour: 'text', mark: 'point' });
  return (
    <>
      <Lead>
        {value === 0
          ? `The cell has reached ${threshold} capacity, which counts as its end of life.`
          : `At this protocol's pace, the cell reaches ${threshold} capacity ` +
            `near cycle ${fixed(now.cycle + value, 0)} ` +
            `(90 % interval: ${interval(now.cycle + low, now.cycle + high, 0)}). ` +
            'A sudden fade that has not begun cannot be foreseen.'}
      </Lead>
      <div class="health-plot">
        <XYPlot
          label="Remaining life"
          x={AGE_AXES.cycles}
          y={SOH_AXIS}
          traces={value === 0 ? [measured] : [measured, ...forecast]}
          guides={[{ y: end_pct, label: 'End of life' }]}
          height_px={220}
        />
      </div>
    </>
  );
}
