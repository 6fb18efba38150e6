import type { Run } from '../../api/types';
import { SourceTag, StateBadge } from '../../components/Badge';
import { Table } from '../../components/Table';
import { duration, UNKNOWN, utc } from '../../format';
import { runHref } from '../../hooks/useRoute';

export function RunTable({ runs }: { runs: Run[] }) {
  if (runs.length === 0) {
    return <p class="empty">No runs yet. Start one with <code>POST /api/v1/runs</code>, and it appears here.</p>;
  }
  return (
    <Table label="Run list">
      <thead>
        <tr>
          <th class="number">No.</th><th>Name</th><th>State</th><th>Channel</th><th>Cell</th>
          <th class="number">Cycles</th><th class="number">Run time</th><th>Created (UTC)</th>
        </tr>
      </thead>
      <tbody>
        {runs.map((run) => (
          <tr key={run.id}>
            <td class="number muted">{run.id}</td>
            <td class="prose"><a href={runHref(run.id)}>{run.name || `Run ${run.id}`}</a> <SourceTag source={run.source} /></td>
            <td title={run.reason || run.waiting_for}><StateBadge state={run.state} /></td>
            <td>{run.channel || UNKNOWN}</td>
            <td class="nowrap">{run.cell_id || run.cell}</td>
            <td class="number">{run.cycles}</td>
            <td class="number">{duration(run.duration_s)}</td>
            <td class="muted nowrap">{utc(run.created_utc_s).slice(0, 16)}</td>
          </tr>
        ))}
      </tbody>
    </Table>
  );
}
