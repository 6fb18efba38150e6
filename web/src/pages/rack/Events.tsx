import { useCallback, useEffect, useState } from 'preact/hooks';
import type { BenchEvent, Paging } from '../../../contract/common';
import { request } from '../../api/client';
import { latestEvent } from '../../api/live';
import { Badge } from '../../components/Badge';
import { Empty } from '../../components/Notice';
import { Panel } from '../../components/Panel';
import { Pager, Table } from '../../components/Table';
import { Segmented } from '../../components/Tabs';
import { sentence, utc } from '../../format';
import { useStore } from '../../hooks/store';
import { useDebounced } from '../../hooks/useDebounced';
import { usePaged } from '../../hooks/usePaged';
import { SLOW_PERIOD_MS } from '../../hooks/usePoll';
import { runHref } from '../../hooks/useRoute';

const SEVERITIES = [
  { value: 'info', label: 'All' },
  { value: 'warning', label: 'Warnings' },
  { value: 'alarm', label: 'Alarms' },
] as const;

function EventRow({ event: { utc_s, run_id, source, severity, message } }: { event: BenchEvent }) {
  return (
    <tr>
      <td class="muted time">{utc(utc_s)}</td>
      <td class="source">
        {run_id === null ? source || 'rack' : <a href={runHref(run_id)}>{source || `run ${run_id}`}</a>}
      </td>
      <td class="prose">
        {severity !== 'info' && <Badge tone={severity}>{severity}</Badge>} {sentence(message)}
      </td>
    </tr>
  );
}

/** The log of the whole rack, newest first. */
export function Events() {
  const [severity, setSeverity] = useState<BenchEvent['severity']>('info');
  const load = useCallback(
    (paging: Paging, signal: AbortSignal) =>
      request('GET /events', { query: { ...paging, order: 'desc', severity }, signal }),
    [severity],
  );
  const list = usePaged(load, { keyOf: (event) => event.id, period_ms: SLOW_PERIOD_MS });
  const newest = useDebounced(useStore(latestEvent));
  const { refresh } = list;
  useEffect(() => {
    if (newest) refresh();
  }, [newest, refresh]);
  const filter = <Segmented label="Least severity" options={SEVERITIES} value={severity} onChange={setSeverity} />;
  return (
    <Panel title="Events" source={list} tools={filter}>
      {(events) =>
        events.length === 0 ? (
          <Empty title={severity === 'info' ? 'No events yet' : `No ${severity}s`}>
            Operator actions, faults and recoveries are logged here.
          </Empty>
        ) : (
          <>
            <Table label="Event log">
              <thead>
                <tr><th>Time (UTC)</th><th>Source</th><th>Event</th></tr>
              </thead>
              <tbody>{events.map((event) => <EventRow key={event.id} event={event} />)}</tbody>
            </Table>
            <Pager list={list} />
          </>
        )
      }
    </Panel>
  );
}
