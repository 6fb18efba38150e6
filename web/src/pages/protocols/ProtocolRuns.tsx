import { useCallback } from 'preact/hooks';
import type { Paging } from '../../../contract/common';
import type { LibraryRun } from '../../../contract/protocols';
import { request } from '../../api/client';
import { StateBadge } from '../../components/Badge';
import { Empty } from '../../components/Notice';
import { Panel } from '../../components/Panel';
import { Pager, Table } from '../../components/Table';
import { utc } from '../../format';
import { usePaged } from '../../hooks/usePaged';
import { SLOW_PERIOD_MS } from '../../hooks/usePoll';
import { href, runHref } from '../../hooks/useRoute';

export function ProtocolRuns({ id }: { id: number }) {
  const load = useCallback(
    (query: Paging, signal: AbortSignal) =>
      request('GET /protocols/{id}/runs', { id, query, signal }),
    [id],
  );
  const list = usePaged(load, { keyOf: (run: LibraryRun) => run.id, period_ms: SLOW_PERIOD_MS });
  return (
    <Panel title="Runs of this protocol" source={list}>
      {(runs) =>
        runs.length === 0 ? (
          <Empty title="It has not been run yet">Each run is listed here with the version that it started with.</Empty>
        ) : (
          <>
            <Table label="Runs" tall>
              <thead>
                <tr>
                  <th>Run</th>
                  <th>State</th>
                  <th>Version</th>
                  <th class="wide-only">Channel</th>
                  <th class="wide-only">Created (UTC)</th>
                </tr>
              </thead>
              <tbody>
                {runs.map((run) => (
                  <tr key={run.id}>
                    <td class="prose">
                      <a href={runHref(run.id)}>
                        {run.id}: {run.name}
                      </a>
                    </td>
                    <td>
                      <StateBadge state={run.state} />
                    </td>
                    <td>
                      <a class="nowrap" href={href('protocols', id, { version: run.version })}>
                        Version {run.version}
                      </a>
                    </td>
                    <td class="wide-only">{run.channel}</td>
                    <td class="muted time wide-only">{utc(run.created_utc_s)}</td>
                  </tr>
                ))}
              </tbody>
            </Table>
            <Pager list={list} />
          </>
        )
      }
    </Panel>
  );
}
