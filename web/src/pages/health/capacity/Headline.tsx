import type { Outlook, Remaining } from '../../../../contract/health';
import { Empty } from '../../../components/Notice';
import { Readout } from '../../../components/Readout';
import { fixed, sentence, significant } from '../../../format';
import { interval } from '../shared';

export function lifeDetail({ value, low, high, note }: Remaining): string {
  if (value === null) return sentence(note);
  return value === 0 ? 'End of life is reached' : `90 % interval: ${interval(low, high, 0)}`;
}

export function Headline({ outlook }: { outlook: Outlook }) {
  const { now, rated_ah, initial_ah, measured_capacities, remaining_cycles: cycles, remaining_days: days } = outlook;
  if (now?.capacity_ah == null) {
    return (
      <Empty title="No figure yet">
        The first comes from a capacity checkpoint, which measures the cell, or from a trained model.
      </Empty>
    );
  }
  const measured = now.estimator === 'checkpoint';
  return (
    <>
      <dl class="readouts health-headline">
        <Readout
          label={`${measured ? 'Measured' : 'Fused estimate'}, cycle ${now.cycle}`}
          value={now.soh_pct}
          decimals={1}
          unit="% of rated"
          detail={measured ? 'By the last checkpoint' : `90 % interval: ${interval(now.low_pct, now.high_pct, 1)}`}
        />
        <Readout
          label="Capacity"
          value={now.capacity_ah}
          decimals={3}
          unit="Ah"
          detail={`Rated ${significant(rated_ah, 4)} Ah`}
        />
        <Readout
          label="Left of its first capacity"
          value={initial_ah && (100 * now.capacity_ah) / initial_ah}
          decimals={1}
          unit="% of initial"
          detail={initial_ah === null ? 'No capacity is measured yet' : `First measured ${fixed(initial_ah, 3)} Ah`}
        />
        <Readout label="Life left" value={cycles.value} unit="cycles" detail={lifeDetail(cycles)} />
        <Readout label="Time left" value={days.value} unit="days" detail={lifeDetail(days)} />
      </dl>
      <p class="muted small">
        Between checkpoints, the fused estimate blends the estimators, and trusts most those that did best at this run's
        measurements ({measured_capacities} so far). The truth should lie inside a 90 % interval nine times in ten.
      </p>
    </>
  );
}
