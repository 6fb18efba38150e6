import { useCallback, useMemo } from 'preact/hooks';
import type { Paging } from '../../../../contract/common';
import type { RunHealth } from '../../../../contract/health';
import { request } from '../../../api/client';
import { SourceTag, StateBadge } from '../../../components/Badge';
import { LinkButton } from '../../../components/Button';
import { Empty } from '../../../components/Notice';
import { Panel } from '../../../components/Panel';
import { Pager, Table } from '../../../components/Table';
import { fixed } from '../../../format';
import { usePaged } from '../../../hooks/usePaged';
import { href, setQuery } from '../../../hooks/useRoute';
import { HEALTH_PERIOD_MS, interval, Lead } from '../shared';
import { Comparison } from './Comparison';
import { EndOfLife, endOfLifeFrom } from './EndOfLife';
import { lifeDetail } from './Headline';

/** As many as there are colours. */
const MOST_COMPARED = 8;
const FIRST_COMPARED = 4;

function basisOf({ now }: RunHealth): string {
  if (now === null) return 'No checkpoint yet';
  return now.estimator === 'checkpoint' ? 'Measured' : `90 % interval: ${interval(now.low_pct, now.high_pct, 1)}`;
}

function Row({ run, compared, link }: { run: RunHealth; compared: number[]; link: string }) {
  const { id, now, initial_ah, remaining_cycles: life } = run;
  const ticked = compared.includes(id);
  const toggle = () =>
    setQuery({ runs: (ticked ? compared.filter((other) => other !== id) : [...compared, id]).join() || 'none' });
  const full = !ticked && compared.length >= MOST_COMPARED;
  return (
    <tr>
      <td class="health-tick">
        <input type="checkbox" aria-label={`Compare run ${id}`} checked={ticked} disabled={full} onChange={toggle} />
      </td>
      <td class="health-name">
        <div>
          <a href={link}>
            <strong>Run {id}</strong> {run.name}
          </a>
        </div>
        <p class="muted small">
          {[run.cell_id, run.cell, run.channel].filter(Boolean).join(' · ')} <SourceTag source={run.source} />
        </p>
      </td>
      <td class="wide-only">
        <StateBadge state={run.state} />
      </td>
      <td class="number wide-only">{run.cycles}</td>
      <td class="health-figure">
        <strong>{fixed(now?.soh_pct, 1)}</strong>
        <p class="muted small">{basisOf(run)}</p>
      </td>
      <td class="number wide-only">
        {fixed(initial_ah && now?.capacity_ah && (100 * now.capacity_ah) / initial_ah, 1)}
      </td>
      <td class="number wide-only">{fixed(now?.capacity_ah, 3)}</td>
      <td class="health-figure">
        <strong>{fixed(life.value, 0)}</strong>
        <p class="muted small">{lifeDetail(life)}</p>
      </td>
    </tr>
  );
}

function NoRuns() {
  const actions = (
    <>
      <LinkButton kind="primary" needs="operator" href={href('new')}>
        Start a run
      </LinkButton>
      <LinkButton needs="operator" href={href('health', null, { tab: 'file' })}>
        Analyse a file
      </LinkButton>
    </>
  );
  return (
    <Empty title="No runs yet" actions={actions}>
      Each run's health appears here, from its first capacity checkpoint on.
    </Empty>
  );
}

export function AllRuns({ query }: { query: URLSearchParams }) {
  const { end_of_life_pct, of } = endOfLifeFrom(query);
  const load = useCallback(
    (paging: Paging, signal: AbortSignal) =>
      request('GET /health', { query: { ...paging, end_of_life_pct, of }, signal }),
    [end_of_life_pct, of],
  );
  const list = usePaged(load, { keyOf: ({ id }) => id, period_ms: HEALTH_PERIOD_MS });
  const runs = list.data ?? [];
  const named =
    query.get('runs') ??
    runs
      .filter(({ now }) => now)
      .slice(0, FIRST_COMPARED)
      .map(({ id }) => id)
      .reverse()
      .join();
  const compared = useMemo(
    () =>
      [...new Set(named.split(',').map(Number))].filter((id) => Number.isInteger(id) && id > 0).slice(0, MOST_COMPARED),
    [named],
  );
  const linkOf = ({ id }: RunHealth) => href('health', id, { end: query.get('end'), of: query.get('of') });
  return (
    <>
      <Panel title="Every run" source={list} tools={runs.length > 0 && <EndOfLife query={query} />}>
        {() =>
          runs.length === 0 ? (
            <NoRuns />
          ) : (
            <>
              <Lead>
                Open a run to see how its figure came about, or tick up to {MOST_COMPARED} to compare them below.
              </Lead>
              <Table label="Health of every run">
                <thead>
                  <tr>
                    <th class="health-tick">
                      <span class="visually-hidden">Compare</span>
                    </th>
                    <th>Run</th>
                    <th class="wide-only">State</th>
                    <th class="number wide-only">Cycles</th>
                    <th class="number">SOH (% of rated)</th>
                    <th class="number wide-only">SOH (% of initial)</th>
                    <th class="number wide-only">Capacity (Ah)</th>
                    <th class="number">Life left (cycles)</th>
                  </tr>
                </thead>
                <tbody>
                  {runs.map((run) => (
                    <Row key={run.id} run={run} compared={compared} link={linkOf(run)} />
                  ))}
                </tbody>
              </Table>
              <Pager list={list} />
            </>
          )
        }
      </Panel>
      {runs.length > 0 && <Comparison ids={compared} query={query} />}
    </>
  );
}
