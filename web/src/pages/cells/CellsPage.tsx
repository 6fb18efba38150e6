import { useCallback, useState } from 'preact/hooks';
import type { Cell } from '../../../contract/cells';
import { request } from '../../api/client';
import { SourceTag, StateBadge } from '../../components/Badge';
import { Button, LinkButton } from '../../components/Button';
import { TextField } from '../../components/Field';
import { Empty } from '../../components/Notice';
import { PageHeader } from '../../components/PageHeader';
import { Panel } from '../../components/Panel';
import { Pager, Table } from '../../components/Table';
import { fixed, significant, utcDay } from '../../format';
import { useDebounced } from '../../hooks/useDebounced';
import { usePaged } from '../../hooks/usePaged';
import { SLOW_PERIOD_MS } from '../../hooks/usePoll';
import { href, runHref } from '../../hooks/useRoute';
import { RegisterDialog } from './RegisterDialog';

function CellRow({ cell }: { cell: Cell }) {
  const { current_run: run, last_capacity: last } = cell;
  return (
    <tr>
      <th class="cell-id">
        <a href={href('cells', cell.id)}>{cell.id}</a>
      </th>
      <td class="cell-id">{cell.type}</td>
      <td>
        {run ? (
          <>
            <StateBadge state={run.state} /> <a href={runHref(run.id)}>on {run.channel}</a>
          </>
        ) : (
          <span class="muted">free</span>
        )}
      </td>
      <td class="number wide-only">{cell.run_count}</td>
      <td class="number wide-only">{cell.total_cycles.toLocaleString('en')}</td>
      <td class="number wide-only">{significant(last?.capacity_ah, 4)}</td>
      <td class="number cell-last">
        {last && <SourceTag source={last.source} />} {fixed(last && (100 * last.capacity_ah) / cell.rated_ah, 1)}
      </td>
      <td class="prose wide-only cell-notes">{cell.notes}</td>
      <td class="nowrap wide-only">{utcDay(cell.registered_utc_s)}</td>
      <td class="wide-only">
        <div class="actions">
          <LinkButton
            small
            needs="operator"
            href={href('new', null, { cell: cell.id })}
            aria-label={`New run of ${cell.id}`}
          >
            New run
          </LinkButton>
        </div>
      </td>
    </tr>
  );
}

export function CellsPage() {
  const [registering, setRegistering] = useState(false);
  const [typed, setTyped] = useState('');
  const search = useDebounced(typed.trim());
  const cells = usePaged<Cell>(
    useCallback(
      (paging, signal) => request('GET /cells', { query: { ...paging, order: 'desc', search }, signal }),
      [search],
    ),
    { keyOf: (cell) => cell.number, period_ms: SLOW_PERIOD_MS },
  );
  return (
    <>
      <PageHeader title="Cells" summary="A registered cell keeps its limits and its history from one run to the next.">
        <Button kind="primary" icon="plus" needs="operator" onClick={() => setRegistering(true)}>
          Register cells
        </Button>
      </PageHeader>
      <Panel
        title="Registered cells"
        source={cells}
        tools={
          <TextField
            type="search"
            label="Search the cells"
            hideLabel
            placeholder="ID, type or notes"
            value={typed}
            onChange={setTyped}
          />
        }
      >
        {(rows) =>
          rows.length === 0 ? (
            search ? (
              <Empty title="No cell matches">The search looks at the ID, the type and the notes.</Empty>
            ) : (
              <Empty title="No cell is registered yet">
                Use “Register cells” to give each physical cell an ID. Its runs and its capacity will then be gathered
                here.
              </Empty>
            )
          ) : (
            <>
              <Table label="Cells" tall>
                <thead>
                  <tr>
                    <th>ID</th>
                    <th>Type</th>
                    <th>Now</th>
                    <th class="number wide-only">Runs</th>
                    <th class="number wide-only">Cycles</th>
                    <th class="number wide-only">Last capacity (Ah)</th>
                    <th class="number cell-last">Health (% of rated)</th>
                    <th class="wide-only cell-notes">Notes</th>
                    <th class="wide-only">Registered</th>
                    <th class="wide-only">
                      <span class="visually-hidden">Actions</span>
                    </th>
                  </tr>
                </thead>
                <tbody>
                  {rows.map((cell) => (
                    <CellRow key={cell.id} cell={cell} />
                  ))}
                </tbody>
              </Table>
              <Pager list={cells} />
            </>
          )
        }
      </Panel>
      {registering && <RegisterDialog onRegistered={cells.refresh} onClose={() => setRegistering(false)} />}
    </>
  );
}
