import type uPlot from 'uplot';
import { clockTime } from '../format';
import { axis } from './theme';

const HOUR_S = 3600;
const DAY_S = 24 * HOUR_S;
const TICK_STEPS_S = [
  0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800,
  ...[1, 2, 3, 6, 12].map((hours) => hours * HOUR_S),
  ...[1, 2, 5, 10, 20, 50, 100, 200, 500, 1000].map((days) => days * DAY_S),
];

function notation(step_s: number): { unit: string; write: (time_s: number) => string } {
  if (step_s >= DAY_S) return { unit: 'days', write: (time_s) => String(time_s / DAY_S) };
  if (step_s >= HOUR_S) return { unit: 'h', write: (time_s) => String(time_s / HOUR_S) };
  if (step_s >= 60) return { unit: 'h:min', write: (time_s) => clockTime(time_s).slice(0, -7) };
  return { unit: 'h:min:s', write: (time_s) => clockTime(time_s).slice(0, step_s >= 1 ? -4 : undefined) };
}

/** Run time, in the unit that suits the zoom. Unlabelled, it only draws the grid for a plot stacked above another. */
export function timeAxis(labelled: boolean): uPlot.Axis {
  const ticks: uPlot.Axis = { incrs: TICK_STEPS_S, space: (_plot, _axis, min_s, max_s) => (max_s - min_s < 20 ? 100 : 70) };
  if (!labelled) return axis({ ...ticks, size: 6, values: (_plot, splits) => splits.map(() => '') });
  return axis({
    ...ticks,
    size: 26,
    label: (_plot, _axis, step_s) => `Run time (${notation(step_s).unit})`,
    values: (_plot, splits, _axis, _space, step_s) => splits.map(notation(step_s).write),
  });
}
