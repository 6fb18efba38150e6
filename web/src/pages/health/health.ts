import { api } from '../../api/client';
import type { Checkpoint, Estimate, Outlook, Reading, Validation } from '../../api/types';
import type { LegendEntry } from '../../plots/Legend';

const ESTIMATOR_COLOURS = 6;

export const BASELINE_LABELS = { hold_last: 'Hold last', extrapolate: 'Extrapolate' };

export interface Health {
  /** Newest first. */
  estimates: Estimate[];
  checkpoints: Checkpoint[];
  validation: Validation;
  outlook: Outlook;
}

export async function loadHealth(id: number): Promise<Health> {
  const [estimates, checkpoints, validation, outlook] = await Promise.all([
    api.newestEstimates(id), api.checkpoints(id), api.validation(id), api.outlook(id),
  ]);
  return { estimates, checkpoints, validation, outlook };
}

export interface HealthTrace extends LegendEntry {
  soh_pct: Map<number, number>;
}

/** The last known value of each cycle. */
function byCycle<Row extends { cycle: number }>(rows: Row[], value: (row: Row) => Reading): Map<number, number> {
  const values = new Map<number, number>();
  for (const row of rows) {
    const known = value(row);
    if (known !== null) values.set(row.cycle, known);
  }
  return values;
}

/** The traces that have something to show, in painting order. */
export function healthTraces({ estimates, checkpoints, validation }: Health): HealthTrace[] {
  const { judgements, rated_ah } = validation;
  const ofRated = (capacity_ah: Reading) => (capacity_ah === null ? null : (100 * capacity_ah) / rated_ah);
  const capacities = checkpoints.filter(({ kind }) => kind === 'capacity');
  const estimators = [...new Set(estimates.map(({ estimator }) => estimator))].sort();
  const traces: HealthTrace[] = [
    { label: BASELINE_LABELS.hold_last, colour: 'ambient', mark: 'dashed', soh_pct: byCycle(judgements, (j) => ofRated(j.hold_last_ah)) },
    { label: BASELINE_LABELS.extrapolate, colour: 'muted', mark: 'dotted', soh_pct: byCycle(judgements, (j) => ofRated(j.extrapolated_ah)) },
    ...estimators.map((name, index): HealthTrace => ({
      label: name,
      colour: `series-${(index % ESTIMATOR_COLOURS) + 1}`,
      mark: 'line',
      soh_pct: byCycle(estimates.filter(({ estimator }) => estimator === name).reverse(), (estimate) => estimate.soh_pct),
    })),
    { label: 'Flagged', colour: 'warning', mark: 'ring', soh_pct: byCycle(capacities, (c) => (c.flag ? c.soh_pct : null)) },
    { label: 'Measured', colour: 'text', mark: 'point', soh_pct: byCycle(capacities, (c) => (c.flag ? null : c.soh_pct)) },
  ];
  return traces.filter((trace) => trace.soh_pct.size > 0);
}

export function latestEstimates(estimates: Estimate[]): Estimate[] {
  const latest = new Map<string, Estimate>();
  for (const estimate of estimates) if (!latest.has(estimate.estimator)) latest.set(estimate.estimator, estimate);
  return [...latest.values()].filter(({ estimator }) => estimator !== 'fused').sort((a, b) => a.estimator.localeCompare(b.estimator));
}
