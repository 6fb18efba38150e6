import { useState } from 'preact/hooks';
import type { RunRequest } from '../../../contract/start';
import { Button } from '../../components/Button';
import { SelectField, TextField } from '../../components/Field';
import { Card } from '../../components/Panel';
import { duration, utcMinute } from '../../format';
import { useCan } from '../../hooks/useCan';
import { useRack } from '../../hooks/useRack';

const WHEN = [
  { value: 'now', label: 'As soon as possible' },
  { value: 'later', label: 'At a set time' },
];

interface Props {
  defaultName: string | undefined;
  /** What is still to be done before it can start. */
  obstacle: string | undefined;
  onReview: (extras: Pick<RunRequest, 'name' | 'start_at'>) => void;
}

export function StartCard({ defaultName, obstacle, onReview }: Props) {
  const now_s = useRack().status.utc_s;
  const mayStart = useCan('operator');
  const [name, setName] = useState('');
  const [when, setWhen] = useState('now');
  const [time, setTime] = useState('');
  const start_s = when === 'later' ? Date.parse(`${time}Z`) / 1000 : undefined;
  const isLate = start_s !== undefined && !(start_s > now_s);
  const missing = !mayStart
    ? 'Starting a run needs the operator role.'
    : (obstacle ?? (isLate ? 'Give a start time that is still to come.' : undefined));
  const clock =
    start_s === undefined || isLate ? `It is now ${utcMinute(now_s)} UTC.` : `In ${duration(start_s - now_s)}.`;
  return (
    <Card title="4. Start" padded>
      <div class="fields">
        <TextField
          label="Name of the run"
          placeholder={defaultName ?? "The protocol's"}
          maxLength={200}
          value={name}
          onChange={setName}
        />
        <SelectField label="When" options={WHEN} value={when} onChange={setWhen} />
        {when === 'later' && (
          <TextField type="datetime-local" label="Start time (UTC)" hint={clock} value={time} onChange={setTime} />
        )}
      </div>
      <div class="actions">
        <Button
          kind="primary"
          icon="play"
          needs="operator"
          disabled={missing !== undefined}
          onClick={() => onReview({ name: name.trim() || undefined, start_at: start_s })}
        >
          Review and start
        </Button>
        <span class="muted" role="status">
          {missing}
        </span>
      </div>
    </Card>
  );
}
