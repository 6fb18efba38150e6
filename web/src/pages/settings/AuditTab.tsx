import { useCallback, useState } from 'preact/hooks';
import type { Paging } from '../../../contract/common';
import type { AuditEntry } from '../../../contract/settings';
import { request } from '../../api/client';
import { Badge } from '../../components/Badge';
import { TextField } from '../../components/Field';
import { Empty } from '../../components/Notice';
import { Panel } from '../../components/Panel';
import { Pager, Table } from '../../components/Table';
import { sentence, utc } from '../../format';
import { useDebounced } from '../../hooks/useDebounced';
import { usePaged } from '../../hooks/usePaged';
import { SLOW_PERIOD_MS } from '../../hooks/usePoll';

function AuditRow({ entry: { utc_s, who, address, route, subject, status, detail } }: { entry: AuditEntry }) {
  return (
    <tr>
      <td class="muted time">{utc(utc_s)}</td>
      <td class="account-cell">{who || <span class="muted">not signed in</span>}</td>
      <td class="prose">
        {status >= 400 && (
          <>
            <Badge tone="warning">
              {status >= 500 ? 'failed' : 'refused'} ({status})
            </Badge>{' '}
          </>
        )}
        {sentence(detail)}
      </td>
      <td class="muted prose">
        <code>{route.replace(/\{\w+\}/, () => subject)}</code>
      </td>
      <td class="muted nowrap">{address}</td>
    </tr>
  );
}

export function AuditTab() {
  const [typed, setTyped] = useState('');
  const who = useDebounced(typed.trim());
  const load = useCallback(
    (paging: Paging, signal: AbortSignal) =>
      request('GET /audit', { query: { ...paging, who: who || undefined }, signal }),
    [who],
  );
  const log = usePaged(load, { keyOf: (entry) => entry.id, rows: 25, period_ms: SLOW_PERIOD_MS });
  const filter = (
    <TextField
      label="Only this user or token"
      hideLabel
      type="search"
      placeholder="Whole name of a user"
      value={typed}
      onChange={setTyped}
    />
  );
  return (
    <Panel title="Audit log" source={log} tools={filter}>
      {(entries) =>
        entries.length === 0 ? (
          <Empty title={who ? `Nothing by ${who}` : 'Nothing yet'}>
            Every sign-in, change and refusal is logged here.
          </Empty>
        ) : (
          <>
            <Table tall label="Audit entries">
              <thead>
                <tr>
                  <th>Time (UTC)</th>
                  <th>Who</th>
                  <th>What</th>
                  <th>Request</th>
                  <th>From</th>
                </tr>
              </thead>
              <tbody>
                {entries.map((entry) => (
                  <AuditRow key={entry.id} entry={entry} />
                ))}
              </tbody>
            </Table>
            <Pager list={log} />
          </>
        )
      }
    </Panel>
  );
}
