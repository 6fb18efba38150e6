import { useState } from 'preact/hooks';
import type { Alerts, AlertTarget } from '../../../contract/settings';
import { request } from '../../api/client';
import { Badge } from '../../components/Badge';
import { Button } from '../../components/Button';
import { TextField } from '../../components/Field';
import { Empty, ErrorNotice } from '../../components/Notice';
import { Card, Panel } from '../../components/Panel';
import { Table } from '../../components/Table';
import { toast } from '../../components/Toast';
import { duration, sentence, UNKNOWN, utc } from '../../format';
import { useAction } from '../../hooks/useAction';
import { usePoll } from '../../hooks/usePoll';

const PERIOD_MS = 2000;
const TARGET_NAMES = { webhook: 'Webhook', email: 'E-mail' };
const EXAMPLE = `"alerts": {
  "webhook": "https://chat.example.org/hooks/lab",
  "email": {"server": "smtp://mail.example.org:587",
            "from": "rack@example.org", "to": ["lab@example.org"]}
}`;

const loadAlerts = (signal: AbortSignal) => request('GET /alerts', { signal });

function Delivery({ target: { error, waiting, last_sent_utc_s } }: { target: AlertTarget }) {
  if (error)
    return (
      <>
        <Badge tone="alarm">failing</Badge>
        <p class="small alarm-text">{sentence(error)}</p>
      </>
    );
  if (waiting > 0) return <Badge tone="info">sending</Badge>;
  return last_sent_utc_s === null ? (
    <Badge tone="neutral">nothing sent yet</Badge>
  ) : (
    <Badge tone="good">delivered</Badge>
  );
}

function Targets({ alerts: { targets, heartbeat } }: { alerts: Alerts }) {
  return (
    <>
      {targets.length === 0 ? (
        <Empty title="Alarms reach only this UI and the log">
          Nobody hears of a fault at night. Name a webhook or a mail server in the rack file, and restart the daemon.
        </Empty>
      ) : (
        <Table label="Alert targets">
          <thead>
            <tr>
              <th>Target</th>
              <th class="wide-only">Server</th>
              <th>State</th>
              <th class="number">Waiting</th>
              <th class="wide-only">Last sent (UTC)</th>
            </tr>
          </thead>
          <tbody>
            {targets.map((target) => (
              <tr key={target.name}>
                <th scope="row" class="nowrap">
                  {TARGET_NAMES[target.name]}
                </th>
                <td class="wide-only">{target.server}</td>
                <td class="prose">
                  <Delivery target={target} />
                </td>
                <td class="number">{target.waiting}</td>
                <td class="muted wide-only">
                  {target.last_sent_utc_s === null ? UNKNOWN : utc(target.last_sent_utc_s)}
                </td>
              </tr>
            ))}
          </tbody>
        </Table>
      )}
      <p class="caption">
        {targets.length > 0 && 'An alarm is sent again until it is taken. '}
        {heartbeat
          ? `A heartbeat goes to ${heartbeat.server} every ${duration(heartbeat.period_s)} while the daemon is healthy.`
          : 'No heartbeat is set, so nobody is told if this PC dies.'}
      </p>
    </>
  );
}

function Recipients({ alerts, onChange }: { alerts: Alerts; onChange: () => void }) {
  const [typed, setTyped] = useState<string>();
  const { busy, error, perform } = useAction(onChange);
  const text = typed ?? alerts.recipients.join('\n');
  const standing = alerts.recipients_from_rack ? 'come from the rack file' : "replace the rack file's";
  const save = (recipients: string[] | null) =>
    perform(async () => {
      setTyped((await request('PUT /alerts/recipients', { body: { recipients } })).recipients.join('\n'));
      toast('The recipients are saved.');
    });
  const submit = (event: Event) => {
    event.preventDefault();
    save(text.split(/[\s,;]+/).filter(Boolean));
  };
  return (
    <Card title="Who gets the e-mails" padded>
      <form class="form" onSubmit={submit}>
        <TextField
          label="Recipients"
          hint={`One address on each line. These ${standing}.`}
          rows={5}
          required
          value={text}
          onChange={setTyped}
        />
        <ErrorNotice error={error} />
        <div class="actions">
          <Button submit kind="primary" busy={busy}>
            Save recipients
          </Button>
          {!alerts.recipients_from_rack && (
            <Button disabled={busy} onClick={() => save(null)}>
              Use the rack file's
            </Button>
          )}
        </div>
      </form>
    </Card>
  );
}

function Setup() {
  return (
    <Card title="In the rack file" padded>
      <p class="muted">Servers are named only there, so that nobody can send the alarms elsewhere from a browser.</p>
      <pre class="rack-example">{EXAMPLE}</pre>
    </Card>
  );
}

export function AlertsTab() {
  const alerts = usePoll(loadAlerts, PERIOD_MS);
  const test = useAction(alerts.refresh);
  const tools = (
    <Button busy={test.busy} onClick={() => test.perform(() => request('POST /alerts/test'))}>
      Send a test alarm
    </Button>
  );
  const mails = alerts.data?.targets.some(({ name }) => name === 'email');
  return (
    <div class="columns settings">
      <Panel title="Where alarms go" source={alerts} tools={tools}>
        {(data) => (
          <>
            <ErrorNotice error={test.error} />
            <Targets alerts={data} />
          </>
        )}
      </Panel>
      {alerts.data && (mails ? <Recipients alerts={alerts.data} onChange={alerts.refresh} /> : <Setup />)}
    </div>
  );
}
