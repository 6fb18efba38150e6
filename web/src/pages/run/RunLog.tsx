import { useCallback, useState } from 'preact/hooks';
import type { BenchEvent, Paging } from '../../../contract/common';
import type { Run } from '../../../contract/runs';
import { request } from '../../api/client';
import { Badge } from '../../components/Badge';
import { Button } from '../../components/Button';
import { TextField } from '../../components/Field';
import { ErrorNotice } from '../../components/Notice';
import { Panel } from '../../components/Panel';
import { Pager } from '../../components/Table';
import { Segmented } from '../../components/Tabs';
import { sentence, utc } from '../../format';
import { useAction } from '../../hooks/useAction';
import { useCan } from '../../hooks/useCan';
import { useOnChange } from '../../hooks/useOnChange';
import { usePaged } from '../../hooks/usePaged';
import { SLOW_PERIOD_MS } from '../../hooks/usePoll';
import { runTime } from '../../plots/timeAxis';
import { isOver } from './run';
import { ShowInPlots } from './ShowInPlots';

const AROUND_EVENT_S = 120;
const FILTERS = [
  { value: 'all', label: 'All', empty: 'No events yet. Actions, notes, faults and recoveries are logged here.' },
  { value: 'notes', label: 'Notes', empty: 'No notes.' },
  { value: 'problems', label: 'Problems', empty: 'No warnings or alarms.' },
] as const;

interface Props {
  run: Run;
  /** Goes up when this page has changed the run. */
  revision: number;
  pinned_s: number | null;
  onPin: (time_s: number | null) => void;
  onChange: () => void;
}

function NoteForm({ run, pinned_s, onPin, onChange }: Omit<Props, 'revision'>) {
  const [text, setText] = useState('');
  const { busy, error, perform } = useAction(onChange);
  const time_s = pinned_s === null ? undefined : Math.min(pinned_s, run.duration_s);
  const submit = (event: Event) => {
    event.preventDefault();
    perform(async () => {
      await request('POST /runs/{id}/notes', { id: run.id, body: { text, time_s } });
      setText('');
      onPin(null);
    });
  };
  return (
    <form class="note-form" onSubmit={submit}>
      <TextField
        label="Note"
        hideLabel
        placeholder="Add a note"
        hint={time_s !== undefined && `It goes to the pinned cursor, at ${runTime(time_s)}.`}
        maxLength={2000}
        value={text}
        onChange={setText}
      />
      <Button submit busy={busy} disabled={text.trim() === ''}>
        Add note
      </Button>
      <ErrorNotice error={error} />
    </form>
  );
}

function LogEntry({
  event: { time_s, utc_s, severity, kind, message },
  onPin,
}: { event: BenchEvent } & Pick<Props, 'onPin'>) {
  return (
    <li class={kind === 'operator_note' ? 'noted' : undefined}>
      <p>
        {severity !== 'info' && (
          <>
            <Badge tone={severity}>{severity}</Badge>{' '}
          </>
        )}
        {kind === 'operator_note' && !message.startsWith('an operator') ? message : sentence(message)}
      </p>
      <div class="muted small">
        {utc(utc_s)} UTC
        {time_s !== null && (
          <>
            {' '}
            ·{' '}
            <ShowInPlots from_s={time_s - AROUND_EVENT_S} to_s={time_s + AROUND_EVENT_S} onClick={() => onPin(time_s)}>
              at {runTime(time_s)}
            </ShowInPlots>
          </>
        )}
      </div>
    </li>
  );
}

export function RunLog({ revision, ...props }: Props) {
  const { run, onPin } = props;
  const [filter, setFilter] = useState<(typeof FILTERS)[number]>(FILTERS[0]);
  const events = usePaged(
    useCallback(
      (paging: Paging) =>
        request('GET /runs/{id}/events', { id: run.id, query: { ...paging, order: 'desc', show: filter.value } }),
      [run.id, filter],
    ),
    { keyOf: (event) => event.id, period_ms: isOver(run) ? undefined : SLOW_PERIOD_MS },
  );
  useOnChange(`${revision} ${run.state}`, events.refresh);
  const mayNote = useCan('operator');

  const options = FILTERS.map((value) => ({ value, label: value.label }));
  return (
    <Panel
      title="Events"
      source={events}
      tools={<Segmented label="Events to show" options={options} value={filter} onChange={setFilter} />}
    >
      {(rows) => (
        <>
          {mayNote && <NoteForm {...props} />}
          {rows.length === 0 ? (
            <p class="empty">{filter.empty}</p>
          ) : (
            <ol class="run-log" aria-label="Event log" tabIndex={0}>
              {rows.map((event) => (
                <LogEntry key={event.id} event={event} onPin={onPin} />
              ))}
            </ol>
          )}
          <Pager list={events} />
        </>
      )}
    </Panel>
  );
}
