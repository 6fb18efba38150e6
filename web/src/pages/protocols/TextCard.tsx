import type { RefObject } from 'preact';
import { request } from '../../api/client';
import { SelectField } from '../../components/Field';
import { Notice } from '../../components/Notice';
import { Card } from '../../components/Panel';
import { sentence } from '../../format';
import { useStore } from '../../hooks/store';
import { usePoll } from '../../hooks/usePoll';
import { CodeEditor, jumpTo } from './CodeEditor';
import { CheckBadge, Findings } from './Findings';
import { type Check, checkTarget } from './useCheck';
import type { Editing } from './useHistory';

const MAX_OFFERED_CELLS = 500;

async function loadChoices(signal: AbortSignal) {
  const [types, cells, channels] = await Promise.all([
    request('GET /cell-types', { signal }),
    request('GET /cells', { query: { order: 'desc', limit: MAX_OFFERED_CELLS }, signal }),
    request('GET /channels', { signal }),
  ]);
  return {
    cells: [
      ...types.map(({ name, chemistry, rated_ah }) => ({
        value: `type ${name}`,
        label: `${name} (${chemistry}, ${rated_ah} Ah)`,
      })),
      ...cells.map(({ id, type }) => ({ value: `cell ${id}`, label: `Cell ${id} (${type})` })),
    ],
    channels: channels.map(({ name }) => ({ value: name, label: name })),
  };
}

function TargetFields() {
  const target = useStore(checkTarget);
  const { data } = usePoll(loadChoices);
  const chooseCell = (value: string) => {
    const name = value.slice(value.indexOf(' ') + 1);
    checkTarget.set({ channel: target.channel, ...(value.startsWith('type') ? { cell: name } : { cell_id: name }) });
  };
  return (
    <div class="fields check-target">
      <SelectField
        label="Check against the cell"
        options={data?.cells ?? []}
        value={target.cell_id === undefined ? `type ${target.cell ?? ''}` : `cell ${target.cell_id}`}
        onChange={chooseCell}
      />
      <SelectField
        label="On the channel"
        options={[{ value: '', label: 'A fully equipped, simulated one' }, ...(data?.channels ?? [])]}
        value={target.channel}
        onChange={(channel) => checkTarget.set({ ...target, channel })}
      />
    </div>
  );
}

interface Props {
  area: RefObject<HTMLTextAreaElement>;
  editing: Editing;
  check: Check;
  readOnly: boolean;
}

export function TextCard({ area, editing, check, readOnly }: Props) {
  return (
    <Card
      title="Text"
      tools={
        <span role="status">
          <CheckBadge check={check} />
        </span>
      }
    >
      <TargetFields />
      {check.error && <Notice tone="warning">{sentence(check.error.message)}</Notice>}
      <CodeEditor area={area} editing={editing} findings={check.findings} readOnly={readOnly} />
      <Findings findings={check.findings} onJump={(line) => jumpTo(area.current, line)} />
    </Card>
  );
}
