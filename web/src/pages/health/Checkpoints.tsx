import { useCallback } from 'preact/hooks';
import type { Paging } from '../../../contract/common';
import type { Checkpoint } from '../../../contract/health';
import { linkTo, request } from '../../api/client';
import { Badge } from '../../components/Badge';
import { LinkButton } from '../../components/Button';
import { Empty } from '../../components/Notice';
import { Panel } from '../../components/Panel';
import { Pager, Table } from '../../components/Table';
import { duration, fixed } from '../../format';
import { usePaged } from '../../hooks/usePaged';
import { HEALTH_PERIOD_MS, Lead, NumberHeadings, spoken, times } from './shared';

const FIRST_ATTACHED = 1_000_000_001;
const KINDS = { capacity: 'Capacity', resistance: 'Pulse resistance', ocv: 'Open-circuit voltage', eis: 'Impedance' };
const HEADINGS = [
  'Cycle',
  'Run time',
  'Capacity (Ah)',
  'SOH (% of rated)',
  'Energy (Wh)',
  'Resistance (mΩ)',
  'SOC (%)',
  'Temperature (°C)',
];

/** Its number in the run, or among the attached spectra. */
export const checkpointName = (number: number) =>
  number < FIRST_ATTACHED ? `No. ${number}` : `Attached ${number - FIRST_ATTACHED + 1}`;

function Row({ checkpoint }: { checkpoint: Checkpoint }) {
  const { number, kind, cycle, start_s, flag } = checkpoint;
  const figures = [
    cycle,
    duration(start_s),
    fixed(checkpoint.capacity_ah, 4),
    fixed(checkpoint.soh_pct, 2),
    fixed(checkpoint.energy_wh, 2),
    fixed(times(checkpoint.resistance_ohm, 1000), 1),
    fixed(checkpoint.soc_pct, 0),
    fixed(checkpoint.temperature_c, 1),
  ];
  return (
    <tr>
      <th scope="row" class="nowrap">
        {checkpointName(number)}
      </th>
      <td>{KINDS[kind]}</td>
      {figures.map((figure, index) => (
        <td key={index} class="number">
          {figure}
        </td>
      ))}
      <td class="prose health-verdict">
        {flag ? (
          <>
            <Badge tone="warning" icon="warning">
              flagged
            </Badge>{' '}
            {spoken(flag)}
          </>
        ) : (
          <span class="muted">Sound</span>
        )}
      </td>
    </tr>
  );
}

export function Checkpoints({ id }: { id: number }) {
  const load = useCallback(
    (paging: Paging, signal: AbortSignal) =>
      request('GET /runs/{id}/checkpoints', { id, query: { ...paging, order: 'desc' }, signal }),
    [id],
  );
  const list = usePaged(load, { keyOf: ({ number }) => number, period_ms: HEALTH_PERIOD_MS });
  const tools = (
    <LinkButton small icon="download" href={linkTo('GET /runs/{id}/checkpoints.csv', { id })}>
      CSV
    </LinkButton>
  );
  return (
    <Panel title="Checkpoints" source={list} tools={tools}>
      {(checkpoints) =>
        checkpoints.length === 0 ? (
          <Empty title="No checkpoints yet">
            A checkpoint measures the cell, wherever the protocol asks for one. The run's page can also take one now.
          </Empty>
        ) : (
          <>
            <Lead>
              What was measured rather than estimated, newest first. A flagged checkpoint is kept, but nothing learns
              from it or is scored on it.
            </Lead>
            <Table label="Checkpoint list" tall>
              <thead>
                <tr>
                  <th>Checkpoint</th>
                  <th>Kind</th>
                  <NumberHeadings of={HEADINGS} />
                  <th class="health-verdict">Quality</th>
                </tr>
              </thead>
              <tbody>
                {checkpoints.map((checkpoint) => (
                  <Row key={checkpoint.number} checkpoint={checkpoint} />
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
