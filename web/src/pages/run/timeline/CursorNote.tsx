import type { Marks } from '../../../../contract/results';
import { duration, sentence, stepText, utc, withUnit } from '../../../format';
import { runTime } from '../../../plots/timeAxis';
import { endedBy } from '../run';
import { indexAt } from './lanes';
import { lookOfEvent } from './MarkStrip';

const REACH_PX = 6;
const MOST_MARKS = 5;

const andMore = (count: number) => (count > 1 ? ` (and ${count - 1} more nearby)` : '');
const lasting = (time_s: number) => (time_s < 10 ? withUnit(time_s, 2, 's') : duration(time_s));

function marksNear({ gaps, checkpoints, events }: Marks, time_s: number, reach_s: number) {
  const near = ({ start_s, end_s }: { start_s: number; end_s: number }) =>
    start_s - reach_s <= time_s && time_s <= end_s + reach_s;
  return [
    ...events
      .filter((event) => Math.abs(event.time_s - time_s) <= reach_s)
      .map((event) => ({ look: lookOfEvent(event), text: sentence(event.message) + andMore(event.count) })),
    ...gaps
      .filter(near)
      .map((gap) => ({
        look: 'gap',
        text: `No samples for ${lasting(gap.duration_s)}: ${gap.cause}${andMore(gap.count)}`,
      })),
    ...checkpoints.filter(near).map(({ number, kind, capacity_ah, flag, count }) => {
      const facts = [kind, capacity_ah !== null && withUnit(capacity_ah, 3, 'Ah'), flag && `flagged: ${flag}`];
      return { look: 'checkpoint', text: `Checkpoint ${number}: ${facts.filter(Boolean).join(', ')}${andMore(count)}` };
    }),
  ].slice(0, MOST_MARKS);
}

/** Says in words what is at the cursor: the time, the step, and the marks within a few pixels. */
export function CursorNote({ marks, time_s, pixel_s }: { marks: Marks; time_s: number; pixel_s: number }) {
  const anchors_s = marks.clock.map((entry) => entry.time_s);
  const starts_s = marks.steps.map(({ start_s }) => start_s);
  const anchor = marks.clock[Math.max(indexAt(anchors_s, time_s), 0)];
  const step = marks.steps[indexAt(starts_s, time_s)];
  return (
    <div class="cursor-note" role="tooltip">
      <p>
        <strong>{runTime(time_s, Math.min(pixel_s, 1))}</strong>
        {anchor && <span class="muted"> · {utc(anchor.utc_s + time_s - anchor.time_s)} UTC</span>}
      </p>
      {step && time_s <= step.end_s + pixel_s && (
        <p>
          {stepText(step)}
          <br />
          <span class="muted">
            Cycle {step.cycle} · step {step.number} · {lasting(step.end_s - step.start_s)}
            {step.ended_by && ` · ended by ${endedBy(step.ended_by)}`}
          </span>
        </p>
      )}
      {marksNear(marks, time_s, REACH_PX * pixel_s).map(({ look, text }, index) => (
        <p key={index} class="marked">
          <i class={`sign ${look}`} />
          <span>{text}</span>
        </p>
      ))}
    </div>
  );
}
