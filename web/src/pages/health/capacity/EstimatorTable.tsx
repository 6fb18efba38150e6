import type { Outlook } from '../../../../contract/health';
import { Table } from '../../../components/Table';
import { fixed, UNKNOWN } from '../../../format';
import { interval, Lead, NumberHeadings, spoken } from '../shared';
import { colourOf } from './fade';

export function EstimatorTable({ outlook }: { outlook: Outlook }) {
  return (
    <>
      <Lead>Each estimator's latest word, and the reason where it has none.</Lead>
      <Table label="Latest estimates" tall>
        <thead>
          <tr>
            <th>Estimator</th>
            <NumberHeadings of={['SOH (% of rated)', '90 % interval']} />
            <th class="number wide-only">Cycle</th>
          </tr>
        </thead>
        <tbody>
          {outlook.estimators.map(({ estimator, explanation, soh_pct, low_pct, high_pct, cycle, time_s, note }) => (
            <tr key={estimator}>
              <td class="prose">
                <strong>
                  <span class="health-swatch" style={{ color: `var(--${colourOf(estimator)})` }} />
                  {estimator}
                </strong>
                <p class="muted small">{explanation}</p>
                {note && <p class="small">{soh_pct === null ? `No estimate: ${note}.` : spoken(note)}</p>}
              </td>
              <td class="number">
                <strong>{fixed(soh_pct, 1)}</strong>
              </td>
              <td class="number">{interval(low_pct, high_pct, 1)}</td>
              <td class="number wide-only">{time_s === null ? UNKNOWN : cycle}</td>
            </tr>
          ))}
        </tbody>
      </Table>
    </>
  );
}
