import './run.css';
import { useCallback, useState } from 'preact/hooks';
import type { Paging } from '../../../contract/common';
import type { Run } from '../../../contract/runs';
import { request } from '../../api/client';
import { SourceTag, StateBadge } from '../../components/Badge';
import { Button, LinkButton } from '../../components/Button';
import { Empty, Notice } from '../../components/Notice';
import { PageHeader } from '../../components/PageHeader';
import { Panel } from '../../components/Panel';
import { Pager, Table } from '../../components/Table';
import { duration, runTitle, sentence, UNKNOWN, utcMinute } from '../../format';
import { useDebounced } from '../../hooks/useDebounced';
import { usePaged } from '../../hooks/usePaged';
import { SLOW_PERIOD_MS } from '../../hooks/usePoll';
import { href, type PageProps, runHref } from '../../hooks/useRoute';
import { RestoreDialog, type RestoredRun } from './RestoreDialog';
import { filterIn, RunFilters } from './RunFilters';

function RunRow({ run }: { run: Run }) {
  const why = run.waiting_for ? `waiting for ${run.waiting_for}` : run.reason;
  return (
    <tr>
      <td class="number muted">{run.id}</td>
      <td class="prose">
        <a class="row-link" href={runHref(run.id)}>
          {runTitle(run)}
        </a>{' '}
        <SourceTag source={run.source} />
        <div class="narrow-only muted small">
          {[run.channel, run.cell_id || run.cell, duration(run.duration_s)].filter(Boolean).join(' · ')}
        </div>
      </td>
      <td>
        <div class="run-state">
          <StateBadge state={run.state} />
          <span class="muted small truncate wide-only" title={why}>
            {sentence(why)}
          </span>
        </div>
      </td>
      <td class="wide-only">{run.channel || UNKNOWN}</td>
      <td class="wide-only prose">
        {run.cell_id && (
          <>
            <a class="row-link" href={href('cells', run.cell_id)}>
              {run.cell_id}
            </a>{' '}
          </>
        )}
        <span class={run.cell_id && 'muted'}>{run.cell || UNKNOWN}</span>
      </td>
      <td class="wide-only number">{run.cycles.toLocaleString('en')}</td>
      <td class="wide-only number">{duration(run.duration_s)}</td>
      <td class="wide-only number muted">{utcMinute(run.created_utc_s)}</td>
      <td class="wide-only number">
        <a href={href('health', run.id)} aria-label={`Health of run ${run.id}`}>
          Health
        </a>
      </td>
    </tr>
  );
}

function RunList({ runs }: { runs: Run[] }) {
  return (
    <Table label="Run list" tall>
      <thead>
        <tr>
          <th class="number run-number">No.</th>
          <th>Name</th>
          <th>State</th>
          <th class="wide-only">Channel</th>
          <th class="wide-only">Cell</th>
          <th class="wide-only number">Cycles</th>
          <th class="wide-only number">Run time</th>
          <th class="wide-only number">Created (UTC)</th>
          <th class="wide-only">
            <span class="visually-hidden">Health</span>
          </th>
        </tr>
      </thead>
      <tbody>
        {runs.map((run) => (
          <RunRow key={run.id} run={run} />
        ))}
      </tbody>
    </Table>
  );
}

export function RunsPage({ query }: PageProps) {
  const filter = filterIn(query);
  const { state, channel, cell } = filter;
  const text = useDebounced(filter.text, 200);
  const runs = usePaged(
    useCallback(
      (paging: Paging, signal: AbortSignal) =>
        request('GET /runs', { signal, query: { ...paging, state, channel, cell, text } }),
      [state, channel, cell, text],
    ),
    { keyOf: (run) => run.id, rows: 20, period_ms: SLOW_PERIOD_MS },
  );
  const [restoring, setRestoring] = useState(false);
  const [restored, setRestored] = useState<RestoredRun>();
  const onRestored = (run: RestoredRun) => {
    setRestored(run);
    runs.refresh();
  };
  const none =
    state !== 'any' || channel || cell || text ? (
      <Empty title="No run matches" actions={<LinkButton href={href('runs')}>Clear the filters</LinkButton>} />
    ) : (
      <Empty
        title="No runs yet"
        actions={
          <LinkButton needs="operator" kind="primary" href={href('new')}>
            Start a run
          </LinkButton>
        }
      >
        A run is one protocol on one cell. Each stays here, with all that it recorded, until it is deleted.
      </Empty>
    );
  return (
    <>
      <PageHeader title="Runs">
        <Button needs="operator" icon="upload" onClick={() => setRestoring(true)}>
          Restore an archive…
        </Button>
        <LinkButton needs="operator" kind="primary" icon="plus" href={href('new')}>
          New run
        </LinkButton>
      </PageHeader>
      {restored && (
        <Notice tone={restored.warnings.length > 0 ? 'warning' : 'good'}>
          <p role="status">
            Restored as <a href={runHref(restored.id)}>run {restored.id}</a>: {runTitle(restored)}
          </p>
          <ul>
            {restored.warnings.map((warning) => (
              <li key={warning}>{sentence(warning)}</li>
            ))}
          </ul>
        </Notice>
      )}
      <RunFilters filter={filter} runs={runs.data ?? []} />
      <Panel title="Newest first" source={runs}>
        {(rows) => (
          <>
            {rows.length > 0 ? <RunList runs={rows} /> : none}
            <Pager list={runs} />
          </>
        )}
      </Panel>
      {restoring && <RestoreDialog onRestored={onRestored} onClose={() => setRestoring(false)} />}
    </>
  );
}
