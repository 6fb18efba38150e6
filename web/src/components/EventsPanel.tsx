import { useCallback, useEffect, useState } from 'preact/hooks';
import { request } from '../api/client';
import { latestEvent } from '../api/live';
import type { BenchEvent, Paging } from '../api/types';
import { clockTime, sentence, UNKNOWN, utc } from '../format';
import { useStore } from '../hooks/store';
import { useDebounced } from '../hooks/useDebounced';
import { usePaged } from '../hooks/usePaged';
import { SLOW_PERIOD_MS } from '../hooks/usePoll';
import { runHref } from '../hooks/useRoute';
import { Badge } from './Badge';
import { Empty } from './Notice';
import { Panel } from './Panel';
import { Pager, Table } from './Table';
import { Segmented } from './Tabs';

const SEVERITIES = [
  { value: 'info', label: 'All' },
  { value: 'warning', label: 'Warnings' },
  { value: 'alarm', label: 'Alarms' },
] as const;

function EventRow({ event, ofRun }: { event: BenchEvent; ofRun: boolean }) {
  const source =
    event.run_id === null ? (
      event.source || 'rack'
    ) : (
      <a href={runHref(event.run_id)}>{event.source || `run ${event.run_id}`}</a>
    );
  const runTime = event.time_s === null ? UNKNOWN : clockTime(event.time_s).slice(0, -4);
  return (
    <tr>
      <td class="muted time">{utc(event.utc_s)}</td>
      <td class="source">{ofRun ? runTime : source}</td>
      <td class="prose">
        {event.severity !== 'info' && (
          <>
            <Badge tone={event.severity}>{event.severity}</Badge>{' '}
          </>
        )}
        {sentence(event.message)}
      </td>
    </tr>
  );
}

/** The events of one run or, without `runId`, of the rack, newest first. */
export function EventsPanel({ runId }: { runId?: number }) {
  const [severity, setSeverity] = useState<BenchEvent['severity']>('info');
  const load = useCallback(
    (paging: Paging, signal: AbortSignal) =>
      runId === undefined
        ? request('GET /events', { query: { ...paging, order: 'desc', severity }, signal })
        : request('GET /runs/{id}/events', { id: runId, query: { ...paging, order: 'desc' }, signal }),
    [runId, severity],
  );
  const list = usePaged(load, { keyOf: (event) => event.id, period_ms: SLOW_PERIOD_MS });
  const newest = useDebounced(useStore(latestEvent));
  const { refresh } = list;
  useEffect(() => {
    if (newest) refresh();
  }, [newest, refresh]);
  const filter = <Segmented label="Least severity" options={SEVERITIES} value={severity} onChange={setSeverity} />;
  return (
    <Panel title="Events" source={list} tools={runId === undefined && filter}>
      {(events) =>
        events.length === 0 ? (
          <Empty title={severity === 'info' ? 'No events yet' : `No ${severity}s`}>
            Operator actions, faults and recoveries are logged here.
          </Empty>
        ) : (
          <>
            <Table label="Event log">
              <thead>
                <tr>
                  <th>Time (UTC)</th>
                  <th>{runId === undefined ? 'Source' : 'Run time'}</th>
                  <th>Event</th>
                </tr>
              </thead>
              <tbody>
                {events.map((event) => (
                  <EventRow key={event.id} event={event} ofRun={runId !== undefined} />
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
