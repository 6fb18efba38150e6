import type uPlot from 'uplot';
import type { LegendEntry } from './Legend';
import { seriesColour, token, translucent } from './theme';

type Values = readonly (number | null)[];

/** Points in any order of x. A null breaks the line. */
export interface Trace {
  label: string;
  x: Values;
  y: Values;
  /** An interval around y: a band behind a line, and bars through points. */
  low?: Values;
  high?: Values;
  /** The interval does not set the scale, so that a wide one cannot flatten the lines. */
  intervalMayClip?: boolean;
  /** The name of a colour token; by default the next series colour. */
  colour?: string;
  mark?: LegendEntry['mark'];
  /** Leaves it out of the legend. */
  unlisted?: boolean;
  /** More to say about the point under the pointer, such as its frequency. */
  describe?: (index: number) => string;
}

/** A labelled line across the plot, at one x or one y. */
export interface Guide {
  x?: number;
  y?: number;
  label: string;
  colour?: string;
}

export const lookOf = (trace: Trace, index: number) => ({
  colour: trace.colour ?? seriesColour(index),
  mark: trace.mark ?? 'line',
});

const DASHES_PX = { line: [], dashed: [6, 4], dotted: [2, 3], point: [], ring: [] };

type Point = [x: number, y: number];

/** The unbroken stretches of a trace in canvas pixels, each point once for each of `columns`. */
function stretches(plot: uPlot, x: Values, columns: Values[]): Point[][][] {
  const found: Point[][][] = [[]];
  x.forEach((at, index) => {
    const points = columns.map((y): Point => [
      plot.valToPos(at ?? NaN, 'x', true),
      plot.valToPos(y[index] ?? NaN, 'y', true),
    ]);
    if (points.every(([left, top]) => Number.isFinite(left + top))) found.at(-1)?.push(points);
    else if (found.at(-1)?.length) found.push([]);
  });
  return found;
}

function pathThrough(points: Point[]): Path2D {
  const path = new Path2D();
  for (const point of points) path.lineTo(...point);
  return path;
}

function drawInterval(plot: uPlot, { x, low, high }: Trace, { colour, mark }: ReturnType<typeof lookOf>) {
  if (!low || !high) return;
  const { ctx } = plot;
  ctx.fillStyle = translucent(colour);
  ctx.strokeStyle = token(colour);
  ctx.lineWidth = devicePixelRatio;
  for (const pairs of stretches(plot, x, [low, high])) {
    if (mark === 'point' || mark === 'ring' || pairs.length === 1)
      for (const pair of pairs) ctx.stroke(pathThrough(pair));
    else
      ctx.fill(
        pathThrough([
          ...pairs.flatMap((pair) => pair.slice(0, 1)),
          ...pairs.flatMap((pair) => pair.slice(1)).reverse(),
        ]),
      );
  }
}

function drawTrace(plot: uPlot, { x, y }: Trace, { colour, mark }: ReturnType<typeof lookOf>) {
  const { ctx } = plot;
  const dots = mark === 'point' || mark === 'ring';
  ctx.strokeStyle = token(colour);
  ctx.fillStyle = token(mark === 'ring' ? 'surface' : colour);
  ctx.lineWidth = 1.5 * devicePixelRatio;
  ctx.lineJoin = 'round';
  ctx.setLineDash(DASHES_PX[mark].map((length_px) => length_px * devicePixelRatio));
  for (const points of stretches(plot, x, [y]).map((stretch) => stretch.flat())) {
    if (!dots && points.length > 1) {
      ctx.stroke(pathThrough(points));
      continue;
    }
    for (const point of points) {
      ctx.beginPath();
      ctx.arc(...point, (dots ? 3.25 : 1.5) * devicePixelRatio, 0, 2 * Math.PI);
      ctx.fill();
      ctx.stroke();
    }
  }
}

function drawGuide(plot: uPlot, { x, y = 0, label, colour = 'muted' }: Guide) {
  const {
    ctx,
    bbox: { left, top, width, height },
  } = plot;
  const gap = 4 * devicePixelRatio;
  const at = x === undefined ? plot.valToPos(y, 'y', true) : plot.valToPos(x, 'x', true);
  ctx.strokeStyle = ctx.fillStyle = token(colour);
  ctx.lineWidth = devicePixelRatio;
  ctx.setLineDash([gap, gap]);
  ctx.stroke(
    pathThrough(
      x === undefined
        ? [
            [left, at],
            [left + width, at],
          ]
        : [
            [at, top],
            [at, top + height],
          ],
    ),
  );
  ctx.font = `${12 * devicePixelRatio}px ${token('font')}`;
  ctx.textBaseline = x === undefined ? 'bottom' : 'top';
  ctx.textAlign = x !== undefined && at > left + width / 2 ? 'right' : 'left';
  if (x === undefined) ctx.fillText(label, left + gap, at - gap / 2);
  else ctx.fillText(label, ctx.textAlign === 'right' ? at - gap : at + gap, top + gap);
}

export function drawTraces(plot: uPlot, traces: readonly Trace[], guides: readonly Guide[]) {
  const { ctx, bbox } = plot;
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  for (const draw of [drawInterval, drawTrace])
    traces.forEach((trace, index) => draw(plot, trace, lookOf(trace, index)));
  for (const guide of guides) drawGuide(plot, guide);
  ctx.restore();
}

const REACH_PX = 40;

/** The point nearest to a place in the plot's area, in CSS pixels, if any is within reach. */
export function nearestPoint(plot: uPlot, traces: readonly Trace[], left_px: number, top_px: number) {
  let nearest: { trace: Trace; index: number; left_px: number; top_px: number } | undefined;
  let least_px = REACH_PX;
  for (const trace of traces) {
    trace.x.forEach((x, index) => {
      const place = { left_px: plot.valToPos(x ?? NaN, 'x'), top_px: plot.valToPos(trace.y[index] ?? NaN, 'y') };
      const distance_px = Math.hypot(place.left_px - left_px, place.top_px - top_px);
      if (distance_px < least_px) [least_px, nearest] = [distance_px, { trace, index, ...place }];
    });
  }
  return nearest;
}
