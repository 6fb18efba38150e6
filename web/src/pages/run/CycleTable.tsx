import { useCallback } from 'preact/hooks';
import type { Paging, Reading } from '../../../contract/common';
import type { Run } from '../../../contract/runs';
import { request } from '../../api/client';
import { Panel } from '../../components/Panel';
import { Pager, Table } from '../../components/Table';
import { duration, fixed } from '../../format';
import { usePaged } from '../../hooks/usePaged';
import { MOST_CYCLES } from './cycleChoice';
import { isOver } from './run';
import { ShowInPlots } from './ShowInPlots';

/** The daemon sums up every step of the run for this. */
const PERIOD_MS = 15_000;

export function CycleTable({
  run,
  chosen,
  onChoose,
}: {
  run: Run;
  chosen: number[];
  onChoose: (cycles: number[]) => void;
}) {
  const cycles = usePaged(
    useCallback(
      (paging: Paging) =>
        request('GET /runs/{id}/cycles', { id: run.id, query: { ...paging, order: 'desc' } }),
      [run.id],
    ),
    { keyOf: (row) => row.cycle, rows: 10, period_ms: isOver(run) ? undefined : PERIOD_MS },
  );
  return (
    <Panel title="Cycles, newest first" source={cycles}>
      {(rows) => (
        <>
          <Table label="Cycles" tall>
            <thead>
              <tr>
                <th>Overlay</th>
                <th>Cycle</th>
                <th class="number">Duration</th>
                <th class="number">Charge (Ah)</th>
                <th class="number">Discharge (Ah)</th>
                <th class="number">Discharge (Wh)</th>
                <th class="number">Coulombic efficiency (%)</th>
                <th class="number">Energy efficiency (%)</th>
                <th class="number">Max (°C)</th>
              </tr>
            </thead>
            <tbody>
              {rows.map((row) => {
                const on = chosen.includes(row.cycle);
                const growing =
                  !isOver(run) && row.cycle >= (cycles.pageNumber === 1 ? (rows[0]?.cycle ?? 0) : Infinity);
                const percent = (share: Reading) => fixed(share === null || growing ? null : 100 * share, 2);
                return (
                  <tr key={row.cycle}>
                    <td>
                      <input
                        type="checkbox"
                        aria-label={`Overlay cycle ${row.cycle}`}
                        checked={on}
                        disabled={chosen.length === (on ? 1 : MOST_CYCLES)}
                        onChange={() =>
                          onChoose(on ? chosen.filter((cycle) => cycle !== row.cycle) : [...chosen, row.cycle])
                        }
                      />
                    </td>
                    <td class="nowrap">
                      <ShowInPlots from_s={row.start_s} to_s={row.end_s}>
                        Cycle {row.cycle}
                      </ShowInPlots>
                      {growing && (
                        <>
                          {' '}
                          <span class="tag">so far</span>
                        </>
                      )}
                      {row.interrupted && (
                        <>
                          {' '}
                          <span class="tag">interrupted</span>
                        </>
                      )}
                    </td>
                    <td class="number">{duration(row.duration_s)}</td>
                    <td class="number">{fixed(row.charge_ah, 4)}</td>
                    <td class="number">{fixed(row.discharge_ah, 4)}</td>
                    <td class="number">{fixed(row.discharge_wh, 3)}</td>
                    <td class="number">{percent(row.coulombic_efficiency)}</td>
                    <td class="number">{percent(row.energy_efficiency)}</td>
                    <td class="number">{fixed(row.max_temperature_c, 1)}</td>
                  </tr>
                );
              })}
            </tbody>
          </Table>
          <Pager list={cycles} />
        </>
      )}
    </Panel>
  );
}
