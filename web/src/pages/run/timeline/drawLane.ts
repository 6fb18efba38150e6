import type uPlot from 'uplot';
import type { Marks } from '../../../../contract/results';
import { token, translucent } from '../../../plots/theme';
import { type Band, indexAt } from './lanes';
import type { Range } from './view';

const MOST_STEP_LINES = 30;
const MOST_ALARM_LINES = 12;
const DOTS_FROM_PX = 10;

/** The points of a range, with the nearest on either side. */
export function indicesIn({ time_s }: Band, { from_s, to_s }: Range): [first: number, last: number] {
  return [Math.max(indexAt(time_s, from_s), 0), Math.min(indexAt(time_s, to_s) + 1, time_s.length - 1)];
}

type Column = [x: number, top: number, bottom: number];

/** Broken at unknown values and at gaps, so that no line is drawn where nothing was measured. */
function stretchesOf(plot: uPlot, band: Band, range: Range, breaks_s: number[]): Column[][] {
  const stretches: Column[][] = [[]];
  const [first, last] = indicesIn(band, range);
  for (let index = first; index <= last; ++index) {
    const [time_s = 0, min, max] = [band.time_s[index], band.min[index], band.max[index]];
    const broken = indexAt(breaks_s, time_s) !== indexAt(breaks_s, band.time_s[index - 1] ?? time_s);
    if (broken || min == null) stretches.push([]);
    if (min == null || max == null) continue;
    const y = (value: number) => plot.valToPos(value, 'y', true);
    stretches.at(-1)?.push([plot.valToPos(time_s, 'x', true), y(max), y(min)]);
  }
  return stretches.filter((stretch) => stretch.length > 0);
}

function drawBand({ ctx, bbox }: uPlot, stretches: Column[][], colour: string) {
  const sparse = stretches.flat().length * DOTS_FROM_PX * devicePixelRatio < bbox.width;
  ctx.strokeStyle = token(colour);
  // Canvases have a much faster way to draw a line of one pixel.
  ctx.lineWidth = sparse ? 1.5 * devicePixelRatio : devicePixelRatio;
  ctx.lineJoin = 'bevel';
  const fill = translucent(colour);
  for (const columns of stretches) {
    ctx.beginPath();
    for (const [x, top] of columns) ctx.lineTo(x, top);
    ctx.stroke();
    ctx.beginPath();
    for (const [x, , bottom] of columns) ctx.lineTo(x, bottom);
    ctx.stroke();
    // Column by column: filling a jagged outline takes many times as long.
    ctx.fillStyle = fill;
    columns.forEach(([x, top, bottom], index) => {
      const width = Math.min(Math.round(columns[index + 1]?.[0] ?? x + 1) - Math.round(x), 4 * devicePixelRatio);
      if (bottom - top > 1) ctx.fillRect(Math.round(x), top, width, bottom - top);
    });
    if (!sparse && columns.length > 1) continue;
    ctx.fillStyle = ctx.strokeStyle;
    for (const [x, top] of columns) {
      ctx.beginPath();
      ctx.arc(x, top, 2.25 * devicePixelRatio, 0, 2 * Math.PI);
      ctx.fill();
    }
  }
}

function drawMarks(plot: uPlot, { steps, gaps, events }: Marks) {
  const { ctx, bbox } = plot;
  const x = (time_s: number) => Math.min(Math.max(plot.valToPos(time_s, 'x', true), 0), ctx.canvas.width);
  const line = (time_s: number) => ctx.fillRect(Math.round(x(time_s)), bbox.top, devicePixelRatio, bbox.height);
  ctx.fillStyle = token('border');
  if (steps.length <= MOST_STEP_LINES) for (const step of steps) line(step.start_s);
  ctx.fillStyle = translucent('ambient');
  for (const { start_s, end_s } of gaps) ctx.fillRect(x(start_s), bbox.top, x(end_s) - x(start_s), bbox.height);
  ctx.fillStyle = token('alarm');
  const alarms = events.filter(({ severity }) => severity === 'alarm');
  if (alarms.length <= MOST_ALARM_LINES) for (const alarm of alarms) line(alarm.time_s);
}

export function drawLane(plot: uPlot, bands: (Band & { colour: string })[], range: Range, marks: Marks) {
  const { ctx, bbox } = plot;
  // A gap of less than a pixel would only fray the line.
  const pixel_s = (range.to_s - range.from_s) / bbox.width;
  const breaks_s = marks.gaps.filter((gap) => gap.duration_s > pixel_s).map((gap) => (gap.start_s + gap.end_s) / 2);
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  drawMarks(plot, marks);
  // The first matters most, so it is painted last.
  for (const band of [...bands].reverse()) drawBand(plot, stretchesOf(plot, band, range, breaks_s), band.colour);
  ctx.restore();
}
