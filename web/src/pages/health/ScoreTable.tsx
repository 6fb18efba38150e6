import type { Baselines, Errors, Validation } from '../../api/types';
import { Table } from '../../components/Table';
import { fixed, withUnit } from '../../format';
import { BASELINE_LABELS } from './health';

function ErrorRow({ label, errors, baseline }: { label: string; errors: Errors; baseline?: boolean }) {
  return (
    <tr class={baseline ? 'baseline' : 'estimator'}>
      <th scope="row">{label}</th>
      <td class="number">{errors.count}</td>
      <td class="number" title={withUnit(errors.mae_ah, 4, 'Ah')}>{fixed(errors.mae_pct, 2)}</td>
      <td class="number" title={withUnit(errors.max_ah, 4, 'Ah')}>{fixed(errors.max_pct, 2)}</td>
      <td class="number" title={withUnit(errors.rmse_ah, 4, 'Ah')}>{fixed(errors.rmse_pct, 2)}</td>
      <td class="number">{fixed(errors.mape_pct, 2)}</td>
    </tr>
  );
}

interface Group {
  scores: Validation['scores'];
  baselines: Baselines;
}

/** Each estimator has baselines over the checkpoints that judged it. Those with the same ones share their rows. */
function groupByBaselines({ scores, baselines }: Validation): Group[] {
  const groups = new Map<string, Group>();
  for (const score of scores.filter(({ count }) => count > 0).sort((a, b) => (a.mae_ah ?? 0) - (b.mae_ah ?? 0))) {
    const key = JSON.stringify(score.baselines);
    groups.set(key, { scores: [...(groups.get(key)?.scores ?? []), score], baselines: score.baselines });
  }
  if (groups.size > 0) return [...groups.values()];
  return baselines.hold_last.count > 0 ? [{ scores: [], baselines }] : [];
}

export function ScoreTable({ validation }: { validation: Validation }) {
  const groups = groupByBaselines(validation);
  if (groups.length === 0) return <p class="empty">No scores. An estimate is scored by the capacity checkpoint that follows it.</p>;
  return (
    <>
      <Table label="Errors at the checkpoints">
        <thead>
          <tr>
            <th>Estimator</th>
            {['Checks', 'MAE (pt)', 'Max (pt)', 'RMSE (pt)', 'MAPE (%)'].map((heading) => <th key={heading} class="number">{heading}</th>)}
          </tr>
        </thead>
        {groups.map(({ scores, baselines }, index) => (
          <tbody key={index} class="score-group">
            {scores.map((score) => <ErrorRow key={score.estimator} label={score.estimator} errors={score} />)}
            <ErrorRow baseline label={BASELINE_LABELS.hold_last} errors={baselines.hold_last} />
            <ErrorRow baseline label={BASELINE_LABELS.extrapolate} errors={baselines.extrapolate} />
          </tbody>
        ))}
      </Table>
      <p class="caption">
        Lower is better; 1 pt is 1 % of rated capacity. The grey baselines use only earlier checkpoints: the last one, or a
        line through them all.
      </p>
    </>
  );
}
