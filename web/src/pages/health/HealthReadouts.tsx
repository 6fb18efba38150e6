import type { Estimate, Outlook } from '../../api/types';
import { fixed, sentence, withUnit } from '../../format';
import { type Health, latestEstimates } from './health';

function Headline({ outlook: { now, end_of_life, remaining_cycles: cycles, remaining_days: days } }: { outlook: Outlook }) {
  if (now === null) return null;
  const measured = now.estimator === 'checkpoint';
  return (
    <dl class="latest-estimates">
      <div class="readout">
        <dt>{measured ? 'Measured' : 'Fused estimate'}, cycle {now.cycle}</dt>
        <dd>{fixed(now.soh_pct, 1)} <span class="unit">% of rated</span></dd>
        {!measured && <dd class="detail">90 % interval: {fixed(now.low_pct, 1)} to {fixed(now.high_pct, 1)}</dd>}
      </div>
      <div class="readout">
        <dt>Life left to {end_of_life.pct} % of {end_of_life.of}</dt>
        <dd>{fixed(cycles.value, 0)} <span class="unit">cycles</span></dd>
        <dd class="detail">
          {sentence(cycles.note) || `90 % interval: ${fixed(cycles.low, 0)} to ${fixed(cycles.high, 0)} · about ${withUnit(days.value, 0, 'days')}`}
        </dd>
      </div>
    </dl>
  );
}

function Latest({ estimate: { estimator, cycle, soh_pct, note } }: { estimate: Estimate }) {
  return (
    <li>
      <strong>{estimator}</strong> {withUnit(soh_pct, 1, '%')} in cycle {cycle}{note && `: ${note}`}
    </li>
  );
}

export function HealthReadouts({ health }: { health: Health }) {
  const latest = latestEstimates(health.estimates);
  return (
    <>
      <Headline outlook={health.outlook} />
      {latest.length > 0 && (
        <details class="estimator-notes">
          <summary>What each estimator says</summary>
          <ul>{latest.map((estimate) => <Latest key={estimate.estimator} estimate={estimate} />)}</ul>
        </details>
      )}
    </>
  );
}
