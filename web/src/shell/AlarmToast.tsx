import { useEffect, useState } from 'preact/hooks';
import type { BenchEvent } from '../../contract/common';
import { latestEvent } from '../api/live';
import { Button } from '../components/Button';
import { Icon } from '../components/Icon';
import { count, sentence } from '../format';
import { RACK_HREF, runHref } from '../hooks/useRoute';

const SHOWN_MS = 20_000;

/** One toast for a burst of alarms, with the first, which is most likely the cause. The log keeps them all. */
export function AlarmToast() {
  const [burst, setBurst] = useState<{ first: BenchEvent; more: number }>();
  useEffect(
    () =>
      latestEvent.subscribe(() => {
        const event = latestEvent.value;
        if (event?.severity !== 'alarm') return;
        setBurst((shown) => (shown ? { ...shown, more: shown.more + 1 } : { first: event, more: 0 }));
      }),
    [],
  );
  useEffect(() => {
    if (!burst) return undefined;
    // Its time runs only while it can be seen.
    let timer: number | undefined;
    const restart = () => {
      clearTimeout(timer);
      if (!document.hidden) timer = setTimeout(() => setBurst(undefined), SHOWN_MS);
    };
    restart();
    document.addEventListener('visibilitychange', restart);
    return () => {
      clearTimeout(timer);
      document.removeEventListener('visibilitychange', restart);
    };
  }, [burst]);

  if (!burst) return null;
  const {
    first: { source, run_id, message },
    more,
  } = burst;
  return (
    <div class="toast alarm">
      <Icon name="warning" />
      <p>
        <a href={run_id === null || more > 0 ? RACK_HREF : runHref(run_id)}>
          {source ? `Alarm on ${source}` : 'Alarm'}
        </a>
        {more > 0 && `, and ${count(more, 'other')}`}
        <br />
        {sentence(message)}
      </p>
      <Button small kind="quiet" icon="close" aria-label="Hide the alarm" onClick={() => setBurst(undefined)} />
    </div>
  );
}
