import type { Training } from '../../../../contract/models';
import { request } from '../../../api/client';
import { Badge, StateBadge } from '../../../components/Badge';
import { Button } from '../../../components/Button';
import { ErrorNotice } from '../../../components/Notice';
import { Panel } from '../../../components/Panel';
import { ProgressBar } from '../../../components/ProgressBar';
import { Pager, Table } from '../../../components/Table';
import { sentence, utc } from '../../../format';
import { useAction } from '../../../hooks/useAction';
import type { Paged } from '../../../hooks/usePaged';
import { Lead, spoken } from '../shared';

function State({ state }: Pick<Training, 'state'>) {
  if (state === 'failed')
    return (
      <Badge tone="alarm" icon="warning">
        failed
      </Badge>
    );
  return state === 'cancelled' ? (
    <Badge tone="neutral" icon="stop">
      cancelled
    </Badge>
  ) : (
    <StateBadge state={state} />
  );
}

function Outcome({ job: { id, state, fraction, activity, reason, model_id } }: { job: Training }) {
  if (state !== 'running') return <>{model_id === null ? spoken(reason) : `Made model ${model_id}.`}</>;
  return (
    <>
      <ProgressBar label={`Training ${id}`} value_pct={100 * fraction} />
      <p class="muted small">{sentence(activity)}</p>
    </>
  );
}

export function Trainings({ list }: { list: Paged<Training> }) {
  const { busy, error, perform } = useAction(list.refresh);
  const cancel = (id: number) => perform(() => request('POST /trainings/{id}/cancel', { id }));
  return (
    <Panel title="Trainings" source={list}>
      {(jobs) => (
        <>
          <Lead>
            They run one at a time, and use only processor time that the tests leave over. You need not keep this page
            open.
          </Lead>
          <ErrorNotice error={error} />
          <Table label="Training list" tall>
            <thead>
              <tr>
                <th>Training</th>
                <th class="wide-only">Asked for (UTC)</th>
                <th>State</th>
                <th>Progress</th>
              </tr>
            </thead>
            <tbody>
              {jobs.map((job) => (
                <tr key={job.id}>
                  <td>
                    <strong>
                      {job.id}: {job.request.estimator}
                    </strong>
                    <p class="muted small">
                      On {job.request.runs.length > 1 ? 'runs' : 'run'} {job.request.runs.join(', ')}
                    </p>
                  </td>
                  <td class="wide-only nowrap">{utc(job.created_utc_s)}</td>
                  <td>
                    <State state={job.state} />
                  </td>
                  <td class="health-outcome">
                    <div>
                      <div>
                        <Outcome job={job} />
                      </div>
                      {(job.state === 'queued' || job.state === 'running') && (
                        <Button
                          small
                          needs="operator"
                          disabled={busy}
                          aria-label={`Cancel training ${job.id}`}
                          onClick={() => cancel(job.id)}
                        >
                          Cancel
                        </Button>
                      )}
                    </div>
                  </td>
                </tr>
              ))}
            </tbody>
          </Table>
          <Pager list={list} />
        </>
      )}
    </Panel>
  );
}
