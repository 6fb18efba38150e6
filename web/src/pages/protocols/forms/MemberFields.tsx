import { useContext, useState } from 'preact/hooks';
import { Checkbox, SelectField, TextField } from '../../../components/Field';
import type { Choice } from '../../../components/Tabs';
import { setMember } from '../text/edits';
import type { Measure } from '../text/quantity';
import { find, parse, type Value, written } from '../text/syntax';
import { EndList } from './EndList';
import { QuantityField } from './QuantityField';
import { type Vocabulary, VocabularyContext } from './vocabulary';

/** How a form asks for one member of an object. */
export interface Member {
  /** With dots for one that is nested. */
  key: string;
  label: string;
  hint?: string;
  required?: boolean;
  /** A `value` is written as a number if it is one, and `values` as a list if there are commas. */
  input:
    | 'text'
    | 'value'
    | 'values'
    | 'flag'
    | 'ends'
    | Measure
    | Choice<string>[]
    | { names: Exclude<keyof Vocabulary, 'parameters'> };
}

const isLiteral = (text: string) => parse(text)?.kind === 'literal';
const valueSource = (text: string) => (isLiteral(text) ? text.trim() : JSON.stringify(text));
/** At the commas that are not inside brackets. */
const itemsOf = (text: string) =>
  text
    .split(/,(?![^(]*\))/)
    .map((item) => item.trim())
    .filter(Boolean);
const listSource = (items: string[]) => `[${items.map(valueSource).join(', ')}]`;

interface Props {
  member: Member;
  value: Value | undefined;
  /** Without a source, the member is removed. */
  onChange: (source: string | undefined) => void;
}

function MemberField({ member: { key, input, ...field }, value, onChange }: Props) {
  const vocabulary = useContext(VocabularyContext);
  const [text, setText] = useState(written(value));
  const control = (toSource: (typed: string) => string) => ({
    ...field,
    value: text,
    onChange: (typed: string) => {
      setText(typed);
      onChange(typed.trim() === '' && !field.required ? undefined : toSource(typed));
    },
  });
  if (input === 'text') return <TextField {...control(JSON.stringify)} />;
  if (input === 'value') return <TextField {...control(valueSource)} />;
  if (input === 'values') {
    const isList = (typed: string) => key === 'in' || itemsOf(typed).length > 1;
    return <TextField {...control((typed) => (isList(typed) ? listSource(itemsOf(typed)) : valueSource(typed)))} />;
  }
  if (input === 'flag') {
    const current = written(value);
    // A parameter may stand in place of true or false.
    if (!['', 'true', 'false'].includes(text)) return <TextField {...control(valueSource)} />;
    return (
      <Checkbox label={field.label} checked={current === 'true'} onChange={(on) => onChange(on ? 'true' : undefined)} />
    );
  }
  if (input === 'ends') {
    const ends = (value?.kind === 'list' ? value.entries.map((entry) => entry.value) : [value])
      .map(written)
      .filter(Boolean);
    const sourceOf = (list: string[]) => (list.length > 1 ? listSource(list) : list[0] && JSON.stringify(list[0]));
    return <EndList ends={ends} onChange={(list) => onChange(sourceOf(list))} />;
  }
  if ('units' in input) return <QuantityField {...control(JSON.stringify)} measure={input} />;
  const known =
    'names' in input
      ? [
          ...(field.required ? [] : [{ value: '', label: 'None' }]),
          ...vocabulary[input.names].map((name) => ({ value: name, label: name })),
        ]
      : input;
  const options = known.some((option) => option.value === text) ? known : [{ value: text, label: text }, ...known];
  return <SelectField {...control(JSON.stringify)} options={options} />;
}

/** A field for each of `members`, of the object that `source` is. Each reads its value once. */
export function MemberFields({
  members,
  source,
  onChange,
}: {
  members: Member[];
  source: string;
  onChange: (source: string) => void;
}) {
  const object = parse(source);
  return (
    <div class="step-fields">
      {members.map((member) => {
        const keys = member.key.split('.');
        const value = find(object, keys);
        // Such as a trace written in place.
        if (value?.kind === 'object')
          return (
            <p key={member.key} class="muted">
              {member.label}: edit it as text.
            </p>
          );
        return (
          <MemberField
            key={member.key}
            member={member}
            value={value}
            onChange={(typed) => onChange(setMember(source, keys, typed))}
          />
        );
      })}
    </div>
  );
}
