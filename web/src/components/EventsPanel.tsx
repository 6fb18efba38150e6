import { useCallback, useState } from 'preact/hooks';
import { api, MAX_ROWS } from '../api/client';
import type { BenchEvent } from '../api/types';
import { clockTime, sentence, UNKNOWN, utc } from '../format';
import { SLOW_PERIOD_MS, usePoll } from '../hooks/usePoll';
import { runHref } from '../hooks/useRoute';
import { Panel } from './Panel';
import { Table } from './Table';

const PAGE_ROWS = 100;

function EventRow({ event, ofRun }: { event: BenchEvent; ofRun: boolean }) {
  const source = event.run_id === null ? event.source || 'rack' : <a href={runHref(event.run_id)}>{event.source || `run ${event.run_id}`}</a>;
  const runTime = event.time_s === null ? UNKNOWN : clockTime(event.time_s).slice(0, -4);
  return (
    <tr>
      <td class="muted time">{utc(event.utc_s)}</td>
      <td class="source">{ofRun ? runTime : source}</td>
      <td class="prose">
        {event.severity !== 'info' && <><span class={`badge tone-${event.severity}`}>{event.severity}</span>{' '}</>}
        {sentence(event.message)}
      </td>
    </tr>
  );
}

/** The newest events of one run or, without `runId`, of the rack. */
export function EventsPanel({ runId }: { runId?: number }) {
  const [limit, setLimit] = useState(PAGE_ROWS);
  const load = useCallback(() => (runId === undefined ? api.newestEvents(limit) : api.newestRunEvents(runId, limit)), [runId, limit]);
  const source = usePoll(load, SLOW_PERIOD_MS);
  const more = source.data?.length === limit && limit < MAX_ROWS;
  return (
    <Panel title="Events" source={source} tools={more && <button onClick={() => setLimit(limit + PAGE_ROWS)}>Load older</button>}>
      {(events) => events.length === 0 ? (
        <p class="empty">No events yet. Operator actions, faults and recoveries are logged here.</p>
      ) : (
        <Table label="Event log">
          <thead>
            <tr><th>Time (UTC)</th><th>{runId === undefined ? 'Source' : 'Run time'}</th><th>Event</th></tr>
          </thead>
          <tbody>{events.map((event) => <EventRow key={event.id} event={event} ofRun={runId !== undefined} />)}</tbody>
        </Table>
      )}
    </Panel>
  );
}
