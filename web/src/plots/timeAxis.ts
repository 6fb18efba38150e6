import type uPlot from 'uplot';
import { clockTime } from '../format';
import { axis } from './theme';

const HOUR_S = 3600;
const DAY_S = 24 * HOUR_S;
const CHARACTER_PX = 6.5;
const TICK_STEPS_S = [
  0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800,
  ...[1, 2, 3, 6, 12].map((hours) => hours * HOUR_S),
  ...[1, 2, 5, 10, 20, 50, 100, 200, 500, 1000].map((days) => days * DAY_S),
];

/** Such as "3 d 4:09:05.250", without the digits that are finer than `resolution_s`. */
export function runTime(time_s: number, resolution_s = 1): string {
  const days = Math.floor((time_s + 0.0005) / DAY_S);
  const clock = clockTime(Math.max(time_s - days * DAY_S, 0));
  return (days > 0 ? `${days} d ` : '') + clock.slice(0, resolution_s >= 60 ? -7 : resolution_s >= 1 ? -4 : undefined);
}

const unitOf = (step_s: number) => (step_s >= DAY_S ? 'days' : step_s >= 60 ? 'h:min' : 'h:min:s');

function tickSpace_px(min_s: number, max_s: number, width_px: number): number {
  const perPixel_s = (max_s - min_s) / width_px;
  if (perPixel_s * 70 > DAY_S / 2) return 70;
  return (max_s < DAY_S ? 0 : 40) + (perPixel_s * 90 < 1 ? 90 : 70);
}

/** Run time, in the unit that suits the zoom. Unlabelled, it only draws the grid for a plot stacked above another. */
export function timeAxis(labelled: boolean): uPlot.Axis {
  const ticks: uPlot.Axis = { incrs: TICK_STEPS_S, space: (_plot, _axis, ...range) => tickSpace_px(...range) };
  if (!labelled) return axis({ ...ticks, size: 6, values: (_plot, splits) => splits.map(() => '') });
  return axis({
    ...ticks,
    size: 26,
    label: (_plot, _axis, step_s) => `Run time (${unitOf(step_s)})`,
    values: (plot, splits, _axis, _space, step_s) => splits.map((time_s) => {
      const text = step_s >= DAY_S ? String(time_s / DAY_S) : runTime(time_s, step_s);
      const room_px = plot.width - plot.valToPos(time_s, 'x', true) / devicePixelRatio;
      return text.length * CHARACTER_PX > 2 * room_px ? '' : text;
    }),
  });
}
