import { useCallback, useState } from 'preact/hooks';
import { ApiError, request } from '../../api/client';
import { FormDialog } from '../../components/Dialog';
import { TextField } from '../../components/Field';
import { ErrorNotice, Loading } from '../../components/Notice';
import { toast } from '../../components/Toast';
import { usePoll } from '../../hooks/usePoll';
import { latestProtocol } from './run';

const LINE_LENGTH = 90;

/** JSON with one step on each line. */
function laidOut(value: unknown, indent = ''): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const isList = Array.isArray(value);
  const [open, close] = isList ? ['[', ']'] : ['{', '}'];
  const parts = Object.entries(value).map(
    ([key, part]) => (isList ? '' : `${JSON.stringify(key)}: `) + laidOut(part, `${indent}  `),
  );
  const line = `${open}${parts.join(', ')}${close}`;
  const isTrace = isList && value.every((part) => typeof part === 'number');
  if (isTrace || (indent !== '' && indent.length + line.length <= LINE_LENGTH && !line.includes('\n'))) return line;
  return `${open}\n${parts.map((part) => `${indent}  ${part}`).join(',\n')}\n${indent}${close}`;
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new ApiError(400, `the protocol is not JSON: ${error instanceof Error ? error.message : ''}`);
  }
}

interface Props {
  id: number;
  /** Each one's present value. */
  parameters: Record<string, string>;
  onDone: () => void;
  onClose: () => void;
}

export function AmendDialog({ id, parameters, onDone, onClose }: Props) {
  const stored = usePoll(useCallback(async () => laidOut(await latestProtocol(id)), [id]));
  const [typed, setTyped] = useState<Record<string, string>>({});
  const [edited, setEdited] = useState<string>();
  // Only what was changed is sent: the values shown are rounded, and some are worked out from others.
  const changes = Object.entries(typed).filter(([name, value]) => value.trim() !== parameters[name]);
  const text = edited === stored.data ? undefined : edited;
  const submit = async () => {
    const body = {
      parameters: changes.length > 0 ? Object.fromEntries(changes) : undefined,
      protocol: text === undefined ? undefined : parsed(text),
    };
    await request('POST /runs/{id}/amend', { id, body });
    toast('The run is amended.');
    onDone();
  };
  return (
    <FormDialog
      wide
      title="Amend the run"
      submitLabel="Apply"
      disabled={changes.length === 0 && text === undefined}
      onSubmit={submit}
      onClose={onClose}
    >
      <p class="muted">
        The change is checked like a new protocol, and stored as a new version. The step in progress finishes as it
        began.
      </p>
      {Object.keys(parameters).length > 0 && (
        <div class="fields">
          {Object.entries(parameters).map(([name, value]) => (
            <TextField
              key={name}
              label={name}
              required
              value={typed[name] ?? value}
              onChange={(next) => setTyped({ ...typed, [name]: next })}
            />
          ))}
        </div>
      )}
      <ErrorNotice error={stored.error} />
      {stored.data === undefined ? (
        !stored.error && <Loading />
      ) : (
        <div class="protocol-text">
          <TextField
            label="Protocol"
            rows={14}
            value={edited ?? stored.data}
            onChange={setEdited}
            hint="The step in progress must keep its text and its place. Loop counts and variables carry over."
          />
        </div>
      )}
    </FormDialog>
  );
}
