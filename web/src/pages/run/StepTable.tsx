import { useCallback } from 'preact/hooks';
import type { Paging } from '../../../contract/common';
import type { Run } from '../../../contract/runs';
import { request } from '../../api/client';
import { Empty } from '../../components/Notice';
import { Panel } from '../../components/Panel';
import { Pager, Table } from '../../components/Table';
import { duration, fixed, stepText } from '../../format';
import { usePaged } from '../../hooks/usePaged';
import { SLOW_PERIOD_MS } from '../../hooks/usePoll';
import { runTime } from '../../plots/timeAxis';
import { endedBy, isOver } from './run';
import { ShowInPlots } from './ShowInPlots';

export function StepTable({ run }: { run: Run }) {
  const steps = usePaged(
    useCallback(
      (paging: Paging) =>
        request('GET /runs/{id}/steps', { id: run.id, query: { ...paging, order: 'desc' } }),
      [run.id],
    ),
    { keyOf: (step) => step.number, rows: 20, period_ms: isOver(run) ? undefined : SLOW_PERIOD_MS },
  );
  return (
    <Panel title="Steps, newest first" source={steps}>
      {(rows) =>
        rows.length === 0 ? (
          <Empty title="No steps">Each step is listed here once it has begun.</Empty>
        ) : (
          <>
            <Table label="Steps" tall>
              <thead>
                <tr>
                  <th class="number">No.</th>
                  <th class="number">Cycle</th>
                  <th>Step</th>
                  <th class="number">Start</th>
                  <th class="number">Duration</th>
                  <th class="number">Charge (Ah)</th>
                  <th class="number">Discharge (Ah)</th>
                  <th class="number">End (V)</th>
                  <th class="number">Max (°C)</th>
                  <th>Ended by</th>
                </tr>
              </thead>
              <tbody>
                {rows.map((step) => (
                  <tr key={step.number}>
                    <td class="number muted">{step.number}</td>
                    <td class="number">{step.cycle}</td>
                    <td class="prose">
                      <ShowInPlots from_s={step.start_s} to_s={step.end_s}>
                        {stepText(step) || 'Step'}
                      </ShowInPlots>
                      {step.checkpoint !== null && (
                        <>
                          {' '}
                          <span class="tag">checkpoint {step.checkpoint}</span>
                        </>
                      )}
                      {step.interrupted && (
                        <>
                          {' '}
                          <span class="tag">interrupted</span>
                        </>
                      )}
                    </td>
                    <td class="number">{runTime(step.start_s)}</td>
                    <td class="number">{duration(step.duration_s + 0.5)}</td>
                    <td class="number">{fixed(step.charge_ah, 4)}</td>
                    <td class="number">{fixed(step.discharge_ah, 4)}</td>
                    <td class="number">{fixed(step.end_voltage_v, 3)}</td>
                    <td class="number">{fixed(step.max_temperature_c, 1)}</td>
                    <td class="nowrap">
                      {step.ended_by ? endedBy(step.ended_by) : <span class="muted">not ended</span>}
                    </td>
                  </tr>
                ))}
              </tbody>
            </Table>
            <Pager list={steps} />
          </>
        )
      }
    </Panel>
  );
}
