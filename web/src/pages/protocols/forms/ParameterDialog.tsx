import { useState } from 'preact/hooks';
import { TextField } from '../../../components/Field';
import type { Content } from '../drafts';
import { setMember, sourceAt } from '../text/edits';
import { find, parse } from '../text/syntax';
import { isWithin } from '../useCheck';
import { EditDialog } from './EditDialog';
import { type Member, MemberFields } from './MemberFields';

const MEMBERS: Member[] = [
  {
    key: 'default',
    label: 'Default',
    input: 'value',
    required: true,
    hint: 'With its unit, such as 0.5C, 25 °C or 100.',
  },
  { key: 'description', label: 'Description', input: 'text' },
  { key: 'min', label: 'Least', input: 'value' },
  { key: 'max', label: 'Most', input: 'value' },
];

interface Props {
  /** Empty for a new one. */
  name: string;
  content: Content;
  onApply: (text: string) => void;
  onClose: () => void;
}

/** As an object, also if it is written as its default alone. */
function declaration(text: string, name: string): string {
  const source = name ? sourceAt(text, ['parameters', name]) : '""';
  return source.startsWith('{') ? source : `{"default": ${source}}`;
}

export function ParameterDialog({ name: given, ...dialog }: Props) {
  const { text } = dialog.content;
  const [name, setName] = useState(given);
  const [source, setSource] = useState(() => declaration(text, given));
  const key = name.trim();
  const isTaken = given === '' && find(parse(text), ['parameters', key]) !== undefined;
  const short = /^\{"default": ("[^"\\]*"|[\w.+-]+)\}$/.exec(source)?.[1];
  return (
    <EditDialog
      {...dialog}
      title={given ? `Change the parameter ${given}` : 'Add a parameter'}
      submitLabel={given ? 'Apply' : 'Add'}
      changed={key === '' ? text : setMember(text, ['parameters', key], short ?? source)}
      blocked={key === '' || isTaken}
      concerns={({ path }) => !isTaken && isWithin(path, `parameters.${key}`)}
    >
      {given === '' && (
        <TextField
          label="Name"
          required
          hint="Letters, digits and _. The forms of steps then offer it beside their units."
          error={isTaken ? 'There is a parameter of this name already.' : undefined}
          value={name}
          onChange={setName}
        />
      )}
      <MemberFields members={MEMBERS} source={source} onChange={setSource} />
    </EditDialog>
  );
}
