import { useState } from 'preact/hooks';
import type { Validation } from '../../../../contract/health';
import { Empty } from '../../../components/Notice';
import { Panel } from '../../../components/Panel';
import { Table } from '../../../components/Table';
import { Segmented } from '../../../components/Tabs';
import { count, fixed } from '../../../format';
import type { Polled } from '../../../hooks/usePoll';
import { Lead, NumberHeadings } from '../shared';
import { colourOf, nameOf } from './fade';
import { BASELINES, ranksOf } from './ranks';

const SCOPES = [
  { value: true, label: 'Same checkpoints' },
  { value: false, label: 'All answers' },
];

function CommonRanking({ validation }: { validation: Validation }) {
  const { ranks, common, judged, unranked } = ranksOf(validation);
  const worst_pct = Math.max(...ranks.map(({ mae_pct }) => mae_pct)) || 1;
  return (
    <>
      <Lead>
        How far each method was from the next measurement, best first, on the same {count(common, 'checkpoint')}
        {common < judged && ` of ${judged}`}. An estimator is worth having if it beats both baselines.
        {common < 3 && ' So few say little yet.'}
      </Lead>
      <Table label="Ranking at the same checkpoints" tall>
        <thead>
          <tr>
            <th>Method</th>
            <th class="wide-only">
              <span class="visually-hidden">Mean error as a bar</span>
            </th>
            <NumberHeadings of={['Mean (pt)', 'RMS (pt)', 'Worst (pt)']} />
          </tr>
        </thead>
        <tbody>
          {ranks.map(({ name, isBaseline, mae_pct, rmse_pct, max_pct }, index) => (
            <tr key={name} class={isBaseline ? 'muted' : undefined}>
              <th scope="row">
                <span class="health-place">{index + 1}</span> {nameOf(name)}{' '}
                {isBaseline && <span class="tag">baseline</span>}
              </th>
              <td class="wide-only health-bar">
                <span
                  style={{
                    width: `${(100 * mae_pct) / worst_pct}%`,
                    color: `var(--${isBaseline ? 'ambient' : colourOf(name)})`,
                  }}
                />
              </td>
              {[mae_pct, rmse_pct, max_pct].map((error, column) => (
                <td key={column} class="number">
                  {fixed(error, 2)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </Table>
      {unranked.length > 0 && (
        <p class="caption">Too few answers at these checkpoints to be ranked: {unranked.map(nameOf).join(', ')}.</p>
      )}
    </>
  );
}

function OwnScores({ validation }: { validation: Validation }) {
  const headings = ['Checks', 'Mean (pt)', 'Worst (pt)', ...Object.values(BASELINES).map((name) => `${name} (pt)`)];
  return (
    <>
      <Lead>
        Each estimator at every checkpoint for which it had an answer, beside the baselines' mean error at those.
        Compare along a row, since the rows may be of different checkpoints.
      </Lead>
      <Table label="Errors at each estimator's own checkpoints" tall>
        <thead>
          <tr>
            <th>Estimator</th>
            <NumberHeadings of={headings} />
          </tr>
        </thead>
        <tbody>
          {validation.scores.map(({ estimator, count: checks, mae_pct, max_pct, baselines }) => (
            <tr key={estimator}>
              <th scope="row" class="nowrap">
                {nameOf(estimator)}
              </th>
              <td class="number">{checks}</td>
              {[mae_pct, max_pct, baselines.hold_last.mae_pct, baselines.extrapolate.mae_pct].map((error, column) => (
                <td key={column} class="number">
                  {fixed(error, 2)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </Table>
    </>
  );
}

export function Ranking({ source }: { source: Pick<Polled<Validation>, 'data' | 'error' | 'stale'> }) {
  const [common, setCommon] = useState(true);
  const scored = (source.data?.baselines.hold_last.count ?? 0) > 0;
  const tools = scored && <Segmented label="Score on" options={SCOPES} value={common} onChange={setCommon} />;
  return (
    <Panel title="Ranking" source={source} tools={tools}>
      {(validation) =>
        scored ? (
          <>
            {common ? <CommonRanking validation={validation} /> : <OwnScores validation={validation} />}
            <p class="caption">
              1 pt is 1 % of the rated capacity. The baselines need no estimator: <em>hold last</em> repeats the last
              measurement, and <em>extrapolate</em> draws a line through all earlier ones.
            </p>
          </>
        ) : (
          <Empty title="No scores yet">
            An estimate is scored by the capacity checkpoint that follows it, from the run's second on.
          </Empty>
        )
      }
    </Panel>
  );
}
