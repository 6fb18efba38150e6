import type { Marks } from '../../../../contract/results';
import { count, stepText } from '../../../format';
import { WHOLE_STEPS } from '../../../plots/theme';
import { type Range, shareOf } from './view';

const STEP_LABEL_FROM_PX = 44;
const CYCLE_LABEL_PX = 80;

export const lookOfEvent = ({ severity, kind }: Marks['events'][number]) =>
  severity !== 'info' ? severity : kind === 'operator_note' ? 'noted' : 'pause';

const lookOfStep = ({ type }: Marks['steps'][number]) =>
  ['discharge', 'charge', 'rest'].find((word) => type.includes(word)) ?? (type.includes('wait') ? 'rest' : 'other');

const box = (left: number, right: number, top: number, height: number) => `M${left} ${top}H${right}v${height}H${left}z`;

/** The same shapes as the signs in run.css. */
const EVENT_SHAPES = {
  alarm: 'm0 0l5 10h-10z',
  warning: 'm0 0l5 5-5 5-5-5z',
  pause: 'm-4 0h3v10h-3zm5 0h3v10h-3z',
  noted: 'm0 0a5 5 0 000 10 5 5 0 000-10z',
};

/** Above the plots: gaps, checkpoints and events; then cycles; then steps. The cursor explains them in words. */
export function MarkStrip({ marks, range, width_px }: { marks: Marks; range: Range; width_px: number }) {
  const x = (time_s: number) => Math.round(Math.min(Math.max(shareOf(range, time_s), 0), 1) * width_px);
  const inView = (start_s: number, end_s = start_s) => end_s >= range.from_s && start_s <= range.to_s;
  // One path for each look, since hundreds of elements would slow a zoom down.
  const paths: Record<string, string> = {};
  const add = (look: string, shape: string) => (paths[look] = (paths[look] ?? '') + shape);
  const labels: { left: number; width: number; top: number; text: string }[] = [];

  for (const [look, spans, top, height] of [
    ['gap', marks.gaps, 0, 10],
    ['checkpoint', marks.checkpoints, 12, 5],
  ] as const) {
    for (const { start_s, end_s } of spans) {
      if (inView(start_s, end_s)) add(look, box(x(start_s), Math.max(x(end_s), x(start_s) + 3), top, height));
    }
  }
  for (const [look, shape] of Object.entries(EVENT_SHAPES).reverse()) {
    for (const event of marks.events) {
      if (lookOfEvent(event) === look && inView(event.time_s)) add(look, `M${x(event.time_s)} 0${shape}`);
    }
  }

  const cycleCount = (marks.cycles.at(-1)?.cycle ?? 0) - (marks.cycles[0]?.cycle ?? 0);
  const stride = WHOLE_STEPS.find((step) => (cycleCount / step) * CYCLE_LABEL_PX <= width_px) ?? 1;
  const cycles = marks.cycles.filter(({ cycle, start_s }) => cycle % stride === 0 && start_s <= range.to_s);
  cycles.forEach(({ cycle, start_s }, index) => {
    const [left, text] = [x(start_s), `Cycle ${cycle}`];
    const width = x(cycles[index + 1]?.start_s ?? range.to_s) - left;
    if (inView(start_s)) add('cycle', box(left, left + 1, 20, 16));
    if (width > 6.5 * text.length) labels.push({ left, width, top: 18, text });
  });

  for (const step of marks.steps.filter(({ start_s, end_s }) => inView(start_s, end_s))) {
    const [left, width] = [x(step.start_s), x(step.end_s) - x(step.start_s)];
    add(lookOfStep(step), box(left, left + (width > 3 ? width - 1 : width), 36, 18));
    if (width > STEP_LABEL_FROM_PX) labels.push({ left, width, top: 36, text: stepText(step) });
  }
  return (
    <div class="mark-strip" aria-hidden="true">
      <svg>
        {Object.entries(paths).map(([look, d]) => (
          <path key={look} class={look} d={d} />
        ))}
      </svg>
      {labels.map(({ text, ...place }, index) => (
        <span key={index} style={{ left: `${place.left}px`, width: `${place.width}px`, top: `${place.top}px` }}>
          {text}
        </span>
      ))}
      {marks.steps.length === 0 && marks.step_count > 0 && (
        <em>{count(marks.step_count, 'step')}: zoom in to see them</em>
      )}
    </div>
  );
}

const SIGNS = {
  checkpoint: 'Checkpoint',
  gap: 'Gap',
  pause: 'Pause or resume',
  alarm: 'Fault or alarm',
  warning: 'Warning',
  noted: 'Note',
};

export function MarkLegend() {
  return (
    <ul class="mark-legend" aria-label="Marks">
      {Object.entries(SIGNS).map(([look, label]) => (
        <li key={look}>
          <i class={`sign ${look}`} />
          {label}
        </li>
      ))}
    </ul>
  );
}
