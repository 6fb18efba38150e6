import type uPlot from 'uplot';
import type { Marks } from '../../../../contract/results';
import { token, translucent } from '../../../plots/theme';
import { type Band, indexAt } from './lanes';
import type { Range } from './view';

const MOST_STEP_LINES = 30;
const MOST_ALARM_LINES = 12;
const DOTS_FROM_PX = 10;
const MOST_JAGGEDNESS = 5;

/** The points of a range, with the nearest on either side. */
export function indicesIn({ time_s }: Band, { from_s, to_s }: Range): [first: number, last: number] {
  return [Math.max(indexAt(time_s, from_s), 0), Math.min(indexAt(time_s, to_s) + 1, time_s.length - 1)];
}

interface Column {
  x: number;
  top: number;
  bottom: number;
}

/** Broken at unknown values and at gaps, so that no line is drawn where nothing was measured. */
function stretchesOf(plot: uPlot, band: Band, range: Range, breaks_s: number[]): Column[][] {
  const stretches: Column[][] = [[]];
  const [first, last] = indicesIn(band, range);
  const [left, perSecond] = [plot.bbox.left, plot.bbox.width / (range.to_s - range.from_s)];
  const zero = plot.valToPos(0, 'y', true);
  const perUnit = plot.valToPos(1, 'y', true) - zero;
  let nextBreak = indexAt(breaks_s, band.time_s[first] ?? 0) + 1;
  for (let index = first; index <= last; ++index) {
    const time_s = band.time_s[index] ?? 0;
    const min = band.min[index];
    const max = band.max[index];
    for (; (breaks_s[nextBreak] ?? Infinity) <= time_s; ++nextBreak) stretches.push([]);
    if (min == null || max == null) {
      stretches.push([]);
      continue;
    }
    const x = left + (time_s - range.from_s) * perSecond;
    stretches.at(-1)?.push({ x, top: zero + max * perUnit, bottom: zero + min * perUnit });
  }
  return stretches.filter((stretch) => stretch.length > 0);
}

/** Column by column, since filling a jagged outline takes many times as long. `joined` ones touch the next. */
function fillColumns(ctx: CanvasRenderingContext2D, columns: Column[], joined: boolean) {
  // Not across a stretch without samples.
  const widest = 20 * devicePixelRatio;
  columns.forEach((column, index) => {
    const next = columns[index + 1] ?? column;
    const top = Math.round(joined ? Math.min(column.top, next.bottom) : column.top);
    const height = Math.round(joined ? Math.max(column.bottom, next.top) : column.bottom) - top;
    const left = Math.round(column.x);
    if (joined || height > 1) ctx.fillRect(left, top, Math.min(Math.round(next.x) - left, widest), Math.max(height, 1));
  });
}

function strokeEdge(ctx: CanvasRenderingContext2D, columns: Column[], edge: 'top' | 'bottom') {
  ctx.beginPath();
  for (const column of columns) ctx.lineTo(column.x, column[edge]);
  ctx.stroke();
}

/** How far its edges go up and down, for each pixel that they go along. */
function jaggedness(columns: Column[]): number {
  let travel = 0;
  columns.forEach(({ top, bottom }, index) => {
    const next = columns[index + 1];
    if (next) travel += Math.abs(next.top - top) + Math.abs(next.bottom - bottom);
  });
  return travel / 2 / Math.max((columns.at(-1)?.x ?? 0) - (columns[0]?.x ?? 0), 1);
}

function drawBand({ ctx, bbox }: uPlot, stretches: Column[][], colour: string) {
  const all = stretches.flat();
  const sparse =
    all.length * DOTS_FROM_PX * devicePixelRatio < bbox.width && all.every(({ top, bottom }) => top === bottom);
  const solid = token(colour);
  // Edges that dense would only blur into the band, and are slow to draw.
  if (all.length * 4 * devicePixelRatio > bbox.width && jaggedness(all) > MOST_JAGGEDNESS) {
    ctx.fillStyle = `${solid}b0`;
    for (const columns of stretches) fillColumns(ctx, columns, true);
    return;
  }
  ctx.strokeStyle = solid;
  // A canvas has a much faster way to draw a line of one pixel.
  ctx.lineWidth = (sparse ? 1.5 : 1) * devicePixelRatio;
  ctx.lineJoin = 'bevel';
  ctx.fillStyle = translucent(colour);
  for (const columns of stretches) {
    strokeEdge(ctx, columns, 'top');
    if (!sparse) strokeEdge(ctx, columns, 'bottom');
    if (all.length * DOTS_FROM_PX * devicePixelRatio > bbox.width) {
      fillColumns(ctx, columns, false);
    } else if (!sparse) {
      // Columns this wide would show as steps. The path still holds the lower edge.
      for (const { x, top } of [...columns].reverse()) ctx.lineTo(x, top);
      ctx.fill();
    }
  }
  ctx.fillStyle = solid;
  for (const { x, top, bottom } of sparse ? all : stretches.filter(({ length }) => length === 1).flat()) {
    const radius = 2.25 * devicePixelRatio;
    ctx.beginPath();
    ctx.roundRect(x - radius, top - radius, 2 * radius, bottom - top + 2 * radius, radius);
    ctx.fill();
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
