import { useEffect, useRef, useState } from 'preact/hooks';
import type { CellRatings } from '../../../contract/cells';
import type { Channel } from '../../../contract/rack';
import type { DryRun, RunRequest } from '../../../contract/start';
import { type ApiError, request, toApiError } from '../../api/client';
import { Badge, SourceTag } from '../../components/Badge';
import { Button, LinkButton } from '../../components/Button';
import { Dialog } from '../../components/Dialog';
import { Checkbox } from '../../components/Field';
import { NoticeList } from '../../components/Notice';
import { Table } from '../../components/Table';
import { count, sentence, utc } from '../../format';
import { useRack } from '../../hooks/useRack';
import { navigate, RACK_HREF, runHref } from '../../hooks/useRoute';
import { RatingsTable } from '../cells/RatingsTable';
import { durationOf, problemText } from './wording';

/** What is to be started, fixed as the dialog opens. */
export interface Order {
  title: string;
  requests: RunRequest[];
  ratings: CellRatings;
  /** Nothing if it failed. */
  dryRun: DryRun | undefined;
}

type Outcome = { runId: number } | { error: ApiError };

/** By request, until its run has been shown. They outlive the dialog, so that opening it again is a retry too. */
const keys = new Map<string, string>();

async function start(body: RunRequest): Promise<Outcome> {
  const text = JSON.stringify(body);
  // randomUUID needs TLS.
  const idempotencyKey = keys.get(text) ?? crypto.getRandomValues(new Uint32Array(4)).join('-');
  keys.set(text, idempotencyKey);
  try {
    return { runId: (await request('POST /runs', { body, idempotencyKey })).id };
  } catch (thrown) {
    return { error: toApiError(thrown) };
  }
}

function prospect(channel: Channel | undefined, { start_at }: RunRequest): string {
  if (channel?.fault) return 'Waits until its fault is cleared';
  if (channel?.run_id) return `Waits for run ${channel.queue.at(-1) ?? channel.run_id} to end`;
  if (channel?.state === 'offline') return 'Waits until its cycler answers';
  return start_at === undefined ? 'Starts at once' : 'Starts at the set time';
}

function OutcomeText({ outcome }: { outcome: Outcome }) {
  if ('runId' in outcome)
    return (
      <>
        <Badge tone="good" icon="check">
          accepted
        </Badge>{' '}
        <a href={runHref(outcome.runId)}>Run {outcome.runId}</a>
      </>
    );
  const { status, message, problems } = outcome.error;
  if (status > 0 && status < 500)
    return (
      <>
        <Badge tone="alarm" icon="warning">
          refused
        </Badge>{' '}
        {problems.map(problemText).join(' ') || sentence(message)}
      </>
    );
  return (
    <>
      <Badge tone="warning" icon="warning">
        not known
      </Badge>{' '}
      {sentence(message)} Trying again cannot start it twice.
    </>
  );
}

/** `onClose` is given the channels that have their run. */
export function StartDialog({ order, onClose }: { order: Order; onClose: (started: string[]) => void }) {
  const { title, requests, ratings, dryRun } = order;
  const channels = new Map(useRack().channels.map((channel) => [channel.name, channel]));
  const [outcomes, setOutcomes] = useState<ReadonlyMap<string, Outcome>>(new Map());
  const [busy, setBusy] = useState(false);
  const [vouched, setVouched] = useState(false);
  const [insists, setInsists] = useState(false);
  const isOpen = useRef(true);
  useEffect(
    () => () => {
      isOpen.current = false;
    },
    [],
  );
  const hasRun = ({ channel }: RunRequest) => 'runId' in (outcomes.get(channel) ?? {});
  const left = requests.filter((body) => !hasRun(body));
  const real = requests.filter(({ channel }) => !channels.get(channel)?.simulated);
  const warnings = new Set(requests.flatMap(({ channel }) => channels.get(channel)?.warnings ?? []));
  const startAt = requests[0]?.start_at;
  const where = requests.length === 1 ? requests[0]?.channel : count(requests.length, 'channel');
  const whose = real.length === 1 ? 'The real channel has' : `Each of the ${real.length} real channels has`;
  const close = () => onClose(requests.filter(hasRun).map(({ channel }) => channel));

  const startAll = async () => {
    setBusy(true);
    for (const body of left) {
      const outcome = await start(body);
      // Closing the dialog calls off those that have not been sent.
      if (!isOpen.current) return;
      if ('runId' in outcome) keys.delete(JSON.stringify(body));
      setOutcomes((before) => new Map(before).set(body.channel, outcome));
      if (requests.length === 1 && 'runId' in outcome) navigate(runHref(outcome.runId));
      if ('error' in outcome && outcome.error.status === 0) break;
    }
    setBusy(false);
  };
  return (
    <Dialog wide title={`Start “${title}” on ${where ?? ''}?`} onClose={close}>
      <div class="form">
        <RatingsTable ratings={ratings} />
        <div class="start-list">
          <Table label="Channels to start">
            <thead>
              <tr>
                <th>Channel</th>
                <th>Cell</th>
                <th>{outcomes.size > 0 ? 'Outcome' : 'What will happen'}</th>
              </tr>
            </thead>
            <tbody>
              {requests.map((body) => {
                const channel = channels.get(body.channel);
                const outcome = outcomes.get(body.channel);
                return (
                  <tr key={body.channel}>
                    <th class="cell-id">
                      {body.channel}{' '}
                      {channel?.simulated ? <SourceTag source="simulated" /> : <Badge tone="warning">real</Badge>}
                    </th>
                    <td class="cell-id">{body.cell_id ?? <span class="muted nowrap">no ID</span>}</td>
                    <td class="cell-id">
                      {outcome ? (
                        <OutcomeText outcome={outcome} />
                      ) : outcomes.size > 0 ? (
                        'Not sent yet'
                      ) : (
                        prospect(channel, body)
                      )}
                    </td>
                  </tr>
                );
              })}
            </tbody>
          </Table>
        </div>
        <p>
          {dryRun && `On a simulated cell it takes ${durationOf(dryRun)}. `}
          {dryRun?.warnings[0] && `The dry run gave ${count(dryRun.warnings.length, 'warning')}. `}
          {typeof startAt === 'number' && `It starts no sooner than ${utc(startAt)} UTC.`}
        </p>
        <NoticeList tone="warning" notes={[...warnings].map(sentence)} />
        {!dryRun && <Checkbox label="Start it although the dry run failed" checked={insists} onChange={setInsists} />}
        {real.length > 0 && (
          <Checkbox
            label={`${whose} a cell of this type, wired the right way round, and these limits suit it`}
            checked={vouched}
            onChange={setVouched}
          />
        )}
        <footer class="actions">
          <span class="muted" role="status">
            {outcomes.size > 0 && `${requests.length - left.length} of ${requests.length} accepted`}
          </span>
          <Button onClick={close}>{busy ? 'Send no more' : outcomes.size > 0 ? 'Close' : 'Cancel'}</Button>
          {left.length === 0 ? (
            <LinkButton kind="primary" href={RACK_HREF}>
              Go to the rack
            </LinkButton>
          ) : (
            <Button
              kind="primary"
              icon="play"
              needs="operator"
              busy={busy}
              disabled={(real.length > 0 && !vouched) || (!dryRun && !insists)}
              onClick={() => void startAll()}
            >
              {outcomes.size > 0 && !busy ? 'Try the rest again' : 'Start'}
            </Button>
          )}
        </footer>
      </div>
    </Dialog>
  );
}
