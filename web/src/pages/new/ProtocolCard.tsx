import type { InputProblem } from '../../../contract/common';
import type { CompileResult, DeclaredParameter, LibraryProtocol, WrittenValue } from '../../../contract/protocols';
import { type ApiError, request } from '../../api/client';
import { LinkButton } from '../../components/Button';
import { Checkbox, SelectField, TextField } from '../../components/Field';
import { ErrorNotice, Notice } from '../../components/Notice';
import { Card } from '../../components/Panel';
import { sentence, significant } from '../../format';
import { usePoll } from '../../hooks/usePoll';
import { href } from '../../hooks/useRoute';
import { problemText } from './wording';

export type GivenValues = Record<string, WrittenValue>;

const loadLibrary = (signal: AbortSignal) => request('GET /protocols', { signal });

interface FieldProps {
  parameter: DeclaredParameter;
  given: WrittenValue | undefined;
  problem: InputProblem | undefined;
  onChange: (value: WrittenValue) => void;
}

function ParameterField({ parameter, given, problem, onChange }: FieldProps) {
  const { name, description, min, max, value, unit } = parameter;
  const label = sentence(name.replaceAll('_', ' '));
  const written = given ?? parameter.default;
  if (typeof parameter.default === 'boolean') {
    return (
      <Checkbox
        label={description ? `${label}: ${description}` : label}
        checked={written === true}
        onChange={onChange}
      />
    );
  }
  const worked = value === null || unit === '' || problem ? '' : `${significant(value, 4)} ${unit}`;
  const hints = [
    description,
    worked !== '' && worked !== written && `Here ${worked}`,
    min !== null && `At least ${String(min)}`,
    max !== null && `At most ${String(max)}`,
  ];
  return (
    <TextField
      label={label}
      placeholder={String(parameter.default)}
      hint={hints.filter(Boolean).join(' · ')}
      error={problem && problemText(problem)}
      value={String(written)}
      onChange={onChange}
    />
  );
}

interface Props {
  id: number | undefined;
  protocol: LibraryProtocol | undefined;
  error: ApiError | undefined;
  /** Nothing until a cell is chosen too. */
  compiled: CompileResult | undefined;
  given: GivenValues;
  onChoose: (id: number) => void;
  onGive: (given: GivenValues) => void;
}

export function ProtocolCard({ id, protocol, error, compiled, given, onChoose, onGive }: Props) {
  const library = usePoll(loadLibrary);
  const entries = [...(library.data ?? [])].sort((one, other) => one.name.localeCompare(other.name));
  if (protocol && !entries.some((entry) => entry.id === protocol.id)) entries.push(protocol);
  const options = [
    { value: 0, label: 'Choose a protocol…', disabled: true },
    ...entries.map((entry) => ({ value: entry.id, label: entry.name })),
  ];
  const parameters = protocol ? (compiled?.parameters ?? []) : [];
  return (
    <Card
      title="2. Protocol"
      padded
      tools={
        <LinkButton small href={href('protocols', protocol?.id)}>
          {protocol ? 'Open in the library' : 'Open the library'}
        </LinkButton>
      }
    >
      <SelectField label="Protocol" hideLabel options={options} value={error ? 0 : (id ?? 0)} onChange={onChoose} />
      <ErrorNotice error={error ?? library.error} />
      {protocol && (
        <p class="muted protocol-about">
          {[`Version ${protocol.version}`, protocol.description].filter(Boolean).join(' · ')}
        </p>
      )}
      {protocol && protocol.version < protocol.latest_version && (
        <Notice tone="warning">This is an old version. The newest is version {protocol.latest_version}.</Notice>
      )}
      {parameters.length > 0 && (
        <div class="fields parameters">
          {parameters.map((parameter) => (
            <ParameterField
              key={parameter.name}
              parameter={parameter}
              given={Object.hasOwn(given, parameter.name) ? given[parameter.name] : undefined}
              problem={compiled?.problems.find(({ path }) => path === `parameters.${parameter.name}`)}
              onChange={(value) => onGive({ ...given, [parameter.name]: value })}
            />
          ))}
        </div>
      )}
      {protocol && !compiled && <p class="muted small">Its parameters appear here once a cell is chosen.</p>}
    </Card>
  );
}
