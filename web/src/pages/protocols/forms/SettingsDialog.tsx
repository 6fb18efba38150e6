import { useState } from 'preact/hooks';
import type { Content } from '../drafts';
import { MEASURES } from '../text/quantity';
import { isWithin } from '../useCheck';
import { EditDialog } from './EditDialog';
import { type Member, MemberFields } from './MemberFields';

const SETTINGS: Member[] = [
  {
    key: 'record_period_s',
    label: 'Record every (s)',
    input: 'value',
    hint: '1 s if empty. Limits and ends see every sample.',
  },
  {
    key: 'c_rate_basis',
    label: '1C is of',
    input: [
      { value: '', label: 'The rated capacity' },
      { value: 'measured', label: 'The last measured capacity' },
    ],
  },
  {
    key: 'end_of_life.soh',
    label: 'End the run at a capacity of',
    input: MEASURES.share,
    hint: 'It needs a step that measures capacity.',
  },
  {
    key: 'end_of_life.of',
    label: 'That share is of',
    input: [
      { value: '', label: 'The rated capacity' },
      { value: 'initial', label: 'The first measured capacity' },
    ],
  },
  {
    key: 'limits.max_temperature_c',
    label: 'Trip above (°C)',
    input: 'value',
    hint: 'It can only tighten the cell’s and the rack’s limit.',
  },
];

export function SettingsDialog(props: { content: Content; onApply: (text: string) => void; onClose: () => void }) {
  const [text, setText] = useState(props.content.text);
  return (
    <EditDialog
      {...props}
      title="Recording and end of life"
      changed={text}
      concerns={({ path }) => SETTINGS.some(({ key }) => isWithin(path, key.replace(/\..*/, '')))}
    >
      <MemberFields members={SETTINGS} source={text} onChange={setText} />
    </EditDialog>
  );
}
