import { useCallback, useMemo, useState } from 'preact/hooks';
import type { CellHistory } from '../../../contract/cells';
import { request } from '../../api/client';
import { SourceTag, StateBadge } from '../../components/Badge';
import { Button, LinkButton } from '../../components/Button';
import { Empty, ErrorNotice, Loading } from '../../components/Notice';
import { PageHeader } from '../../components/PageHeader';
import { Card } from '../../components/Panel';
import { Readout } from '../../components/Readout';
import { Table } from '../../components/Table';
import { duration, fixed, runTitle, significant, UNKNOWN, utc } from '../../format';
import { SLOW_PERIOD_MS, usePoll } from '../../hooks/usePoll';
import { href, type PageProps, runHref } from '../../hooks/useRoute';
import { type Trace, XYPlot } from '../../plots/XYPlot';
import { RatingsTable } from './RatingsTable';
import { RegisterDialog } from './RegisterDialog';

const PARENT = { label: 'Cells', href: href('cells') };

function CapacityPlot({ cell }: { cell: CellHistory }) {
  const traces = useMemo(
    () =>
      cell.runs.flatMap((run): Trace[] => {
        const found = cell.capacities.filter(({ run_id }) => run_id === run.id);
        return found.length === 0
          ? []
          : [
              {
                label: `Run ${run.id}${run.source === 'simulated' ? ' (simulated)' : ''}`,
                mark: 'point',
                x: found.map(({ total_cycles }) => total_cycles),
                y: found.map(({ capacity_ah }) => capacity_ah),
                describe: (index) =>
                  `${fixed((100 * (found[index]?.capacity_ah ?? NaN)) / cell.rated_ah, 1)} % of rated`,
              },
            ];
      }),
    [cell],
  );
  if (traces.length === 0) {
    return (
      <Empty title="No capacity has been measured">
        Each capacity checkpoint in a run of this cell adds a point here.
      </Empty>
    );
  }
  return (
    <XYPlot
      legend
      label="Measured capacity"
      x={{ label: 'Cycles over all runs', unit: '', whole: true, minSpan: 4 }}
      y={{ label: 'Capacity', unit: 'Ah', minSpan: 0.05 * cell.rated_ah }}
      traces={traces}
      guides={[{ y: cell.rated_ah, label: 'rated' }]}
    />
  );
}

function Runs({ cell }: { cell: CellHistory }) {
  if (cell.runs.length === 0) return <Empty title="This cell has had no run">Use “New run” to start its first.</Empty>;
  return (
    <Table label="Runs of this cell" tall>
      <thead>
        <tr>
          <th>Run</th>
          <th>State</th>
          <th class="wide-only">Channel</th>
          <th class="wide-only">Created (UTC)</th>
          <th class="number">Duration</th>
          <th class="number cell-last">Cycles</th>
          <th class="number wide-only">Last capacity (Ah)</th>
        </tr>
      </thead>
      <tbody>
        {[...cell.runs].reverse().map((run) => (
          <tr key={run.id}>
            <td class="cell-id">
              <span class="muted">{run.id}</span> <a href={runHref(run.id)}>{runTitle(run)}</a>{' '}
              <SourceTag source={run.source} />
            </td>
            <td>
              <StateBadge state={run.state} />
            </td>
            <td class="wide-only">{run.channel || UNKNOWN}</td>
            <td class="wide-only nowrap">{utc(run.created_utc_s)}</td>
            <td class="number">{duration(run.duration_s)}</td>
            <td class="number cell-last">{run.cycles}</td>
            <td class="number wide-only">
              {significant(cell.capacities.filter(({ run_id }) => run_id === run.id).at(-1)?.capacity_ah, 4)}
            </td>
          </tr>
        ))}
      </tbody>
    </Table>
  );
}

export function CellPage({ id = '' }: PageProps) {
  const [registering, setRegistering] = useState(false);
  const {
    data: cell,
    error,
    stale,
  } = usePoll(
    useCallback((signal: AbortSignal) => request('GET /cells/{id}', { id, signal }), [id]),
    SLOW_PERIOD_MS,
  );
  if (!cell) {
    return (
      <>
        <PageHeader title={id} parent={PARENT} />
        {error?.status === 404 ? (
          <div class="card">
            <Empty title="No cell has this ID" actions={<LinkButton href={PARENT.href}>Show the cells</LinkButton>} />
          </div>
        ) : error ? (
          <ErrorNotice error={error} />
        ) : (
          <Loading />
        )}
      </>
    );
  }
  const { last_capacity: last, current_run: run } = cell;
  const first_ah = cell.capacities[0]?.capacity_ah;
  return (
    <>
      <PageHeader
        title={cell.id}
        parent={PARENT}
        badges={
          run && (
            <>
              <StateBadge state={run.state} /> <a href={runHref(run.id)}>on {run.channel}</a>
            </>
          )
        }
        summary={`${cell.type} · registered ${utc(cell.registered_utc_s)} UTC`}
      >
        <Button needs="operator" icon="copy" onClick={() => setRegistering(true)}>
          Register more like it
        </Button>
        <LinkButton
          kind="primary"
          icon="play"
          needs="operator"
          href={href('new', null, { cell: cell.id, channel: run?.channel })}
        >
          New run
        </LinkButton>
      </PageHeader>
      <div class="columns">
        <Card title="Capacity" padded stale={stale} tools={last && <SourceTag source={last.source} />}>
          <dl class="readouts">
            <Readout label="Last measured" value={last ? significant(last.capacity_ah, 4) : UNKNOWN} unit="Ah" />
            <Readout label="Of rated" value={last && (100 * last.capacity_ah) / cell.rated_ah} decimals={1} unit="%" />
            <Readout
              label="Of the first measured"
              value={last && first_ah ? (100 * last.capacity_ah) / first_ah : null}
              decimals={1}
              unit="%"
            />
            <Readout label="Cycles over all runs" value={cell.total_cycles} />
          </dl>
          <CapacityPlot cell={cell} />
        </Card>
        <Card title="Limits and notes" padded>
          <RatingsTable ratings={cell.ratings} />
          <p class="cell-prose">{cell.notes || <span class="muted">It was registered without notes.</span>}</p>
        </Card>
      </div>
      <Card title="Runs" stale={stale}>
        <Runs cell={cell} />
      </Card>
      {registering && (
        <RegisterDialog like={cell.definition} onRegistered={() => undefined} onClose={() => setRegistering(false)} />
      )}
    </>
  );
}
