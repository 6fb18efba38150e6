import type { Marks } from '../../../../contract/results';
import { count, sentence } from '../../../format';
import { type Range, shareOf } from './view';

const STEP_LABEL_FROM_PX = 44;
const CYCLE_LABEL_PX = 80;
const STRIDES = [0, 1, 2, 3, 4, 5, 6].flatMap((power) => [1, 2, 5].map((digit) => digit * 10 ** power));

export const lookOfEvent = ({ severity, kind }: Marks['events'][number]) =>
  severity !== 'info' ? severity : kind === 'operator_note' ? 'noted' : 'pause';

const lookOfStep = ({ type }: Marks['steps'][number]) =>
  ['discharge', 'charge', 'rest'].find((word) => type.includes(word)) ?? (type.includes('wait') ? 'rest' : 'other');

/** Above the plots: gaps, checkpoints and events; then cycles; then steps. The cursor explains them in words. */
export function MarkStrip({ marks, range, width_px }: { marks: Marks; range: Range; width_px: number }) {
  const at = (time_s: number) => Math.min(Math.max(shareOf(range, time_s), 0), 1);
  const inView = ({ start_s, end_s }: { start_s: number; end_s: number }) => end_s >= range.from_s && start_s <= range.to_s;
  const place = (start_s: number, end_s = start_s) => (
    { left: `${(100 * at(start_s)).toFixed(3)}%`, width: `${(100 * (at(end_s) - at(start_s))).toFixed(3)}%` });

  const cycleCount = (marks.cycles.at(-1)?.cycle ?? 0) - (marks.cycles[0]?.cycle ?? 0);
  const stride = STRIDES.find((step) => (cycleCount / step) * CYCLE_LABEL_PX <= width_px) ?? 1;
  const cycles = marks.cycles.filter(({ cycle, start_s }) => cycle % stride === 0 && start_s <= range.to_s);
  return (
    <div class="mark-strip" aria-hidden="true">
      <div class="row">
        {marks.gaps.filter(inView).map((gap, index) => <i key={index} class="sign gap" style={place(gap.start_s, gap.end_s)} />)}
        {marks.checkpoints.filter(inView).map(({ number, start_s, end_s }) => (
          <i key={`c${number}`} class="sign checkpoint" style={place(start_s, end_s)} />
        ))}
        {marks.events.filter(({ time_s }) => inView({ start_s: time_s, end_s: time_s })).map((event) => (
          <i key={`e${event.id}`} class={`sign ${lookOfEvent(event)}`} style={{ left: place(event.time_s).left }} />
        ))}
      </div>
      <div class="row cycles">
        {cycles.map(({ cycle, start_s }, index) => {
          const end_s = cycles[index + 1]?.start_s ?? range.to_s;
          const fits = (at(end_s) - at(start_s)) * width_px > 7 * `Cycle ${cycle}`.length;
          return <span key={cycle} class={start_s < range.from_s ? 'begun' : undefined} style={place(start_s, end_s)}>{fits && `Cycle ${cycle}`}</span>;
        })}
      </div>
      <div class="row steps">
        {marks.steps.filter(inView).map((step) => (
          <span key={step.number} class={lookOfStep(step)} style={place(step.start_s, step.end_s)}>
            {(at(step.end_s) - at(step.start_s)) * width_px > STEP_LABEL_FROM_PX && (step.text || sentence(step.type))}
          </span>
        ))}
        {marks.steps.length === 0 && marks.step_count > 0 && <em>{count(marks.step_count, 'step')}: zoom in to see them</em>}
      </div>
    </div>
  );
}

const SIGNS = { checkpoint: 'Checkpoint', gap: 'Gap', pause: 'Pause or resume', alarm: 'Fault or alarm', warning: 'Warning', noted: 'Note' };

export function MarkLegend() {
  return (
    <ul class="mark-legend" aria-label="Marks">
      {Object.entries(SIGNS).map(([look, label]) => <li key={look}><i class={`sign ${look}`} />{label}</li>)}
    </ul>
  );
}
