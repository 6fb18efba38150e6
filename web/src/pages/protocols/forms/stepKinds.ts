// The kinds of step that the outline knows: how each is named, summed up, begun and asked for.
import { type Action, formatStep, readPlainStep } from '../text/plainStep';
import { MEASURES } from '../text/quantity';
import { find, type Value, written } from '../text/syntax';
import type { Member } from './MemberFields';

type StepColour = 'charge' | 'discharge' | 'rest' | 'measure' | 'control';

interface StepKind {
  label: string;
  about: string;
  colour: StepColour;
  template: string;
  /** Of a plain step. */
  action?: Action;
  /** The key that makes an object this kind, and the value that it must have, if any. */
  keyword?: [key: string, value?: string];
  members?: Member[];
  summary?: (member: (key: string) => string) => string;
}

const { current, frequency, interval, share, temperature, time, period } = MEASURES;
const CONDITION_HINT = 'Such as voltage < 3.2 V, soh < 85 % or cycle >= 100.';
const condition = (key: string, label: string): Member => ({
  key,
  label,
  input: 'value',
  required: true,
  hint: CONDITION_HINT,
});
const message = (key: string): Member => ({ key, label: 'Message', input: 'text', required: true });
/** A name stands in braces, as it does in a plain step. */
const marked = (value: string) => value.replace(/^[a-z_]\w*$/i, '{$&}');
const when = (value: string, text: string) => (value ? text : '');

const plain = (action: Action, label: string, colour: StepColour, text: string, about: string): StepKind => ({
  action,
  label,
  colour,
  about,
  template: JSON.stringify(text),
});

const checkpoint = (kind: string, label: string, about: string, members: Member[]): StepKind => ({
  label,
  about,
  members,
  colour: 'measure',
  keyword: ['checkpoint', kind],
  template: `{"checkpoint": "${kind}"}`,
  summary: (member) => `${label}${when(member('soc'), ` at ${member('soc')} SOC`)}`,
});

export const PLAIN_MEMBERS: Member[] = [
  { key: 'pulse', label: 'A pulse of up to 30 s, within the cell’s pulse limits', input: 'flag' },
];

export const TEXT_KIND: StepKind = {
  label: 'Anything else, as text',
  about: 'Any step of the protocol language.',
  colour: 'control',
  template: '{"report": {"discharged": "step.charge"}}',
};

/** In the order in which the daemon looks for an object's keyword: "until" is also an option of others. */
export const STEP_KINDS: StepKind[] = [
  plain(
    'charge',
    'Charge',
    'charge',
    'Charge at 0.5C to {cell.max_voltage} until C/20',
    'Charges at a constant current or power.',
  ),
  plain(
    'discharge',
    'Discharge',
    'discharge',
    'Discharge at 1C until {cell.min_voltage}',
    'Discharges at a constant current, power or resistance.',
  ),
  plain(
    'hold',
    'Hold a voltage',
    'charge',
    'Hold at {cell.max_voltage} until C/20',
    'Keeps the voltage constant, within the cell’s current limits.',
  ),
  plain('rest', 'Rest', 'rest', 'Rest for 10 min', 'Switches the output off, and goes on recording.'),
  plain(
    'go',
    'Go to a state of charge',
    'charge',
    'Go to 50 % SOC',
    'Charges or discharges. If the state of charge is not known yet, it charges full first.',
  ),
  {
    label: 'Drive profile',
    about: 'Plays the power that a vehicle draws on a drive cycle, scaled to the cell.',
    colour: 'discharge',
    keyword: ['profile'],
    template: '{"profile": "us06", "vehicle": "tesla-model-3", "until": "{cell.min_voltage}"}',
    members: [
      {
        key: 'profile',
        label: 'Drive cycle',
        input: { names: 'profiles' },
        required: true,
        hint: 'For a trace of your own, attach its file.',
      },
      { key: 'vehicle', label: 'Vehicle', input: { names: 'vehicles' } },
      { key: 'times', label: 'Times', input: 'value', hint: 'If empty: once, or until it ends otherwise.' },
      { key: 'duration', label: 'Duration', input: time },
      { key: 'scale', label: 'Scale the power by', input: 'value' },
      { key: 'lossless', label: 'No drivetrain losses', input: 'flag' },
      { key: 'until', label: 'Ends', input: 'ends' },
    ],
    summary: (member) =>
      [
        `Drive ${member('profile') || 'a trace'}`,
        when(member('vehicle'), ` in ${member('vehicle')}`),
        when(member('times'), `, ${marked(member('times'))} times`),
        when(member('duration'), ` for ${member('duration')}`),
        when(member('until'), ` until ${member('until')}`),
      ].join(''),
  },
  checkpoint(
    'capacity',
    'Measure capacity',
    'Charges full and discharges. Health estimates are scored against the result.',
    [
      { key: 'charge_rate', label: 'Charge rate', input: current, hint: '0.5C if empty.' },
      { key: 'discharge_rate', label: 'Discharge rate', input: current, hint: '0.5C if empty.' },
      { key: 'cutoff', label: 'Full at a current of', input: current, hint: '0.02C if empty.' },
      { key: 'rest', label: 'Rests', input: time, hint: '30 min if empty.' },
      { key: 'recharge', label: 'Charge again afterwards', input: 'flag' },
    ],
  ),
  checkpoint('resistance', 'Measure resistance', 'A discharge pulse and a charge pulse at each state of charge.', [
    {
      key: 'soc',
      label: 'States of charge',
      input: 'values',
      hint: 'Such as 80 %, 50 %. If empty, where the cell is.',
    },
    { key: 'pulse', label: 'Pulse length', input: period, hint: '10 s if empty.' },
    { key: 'discharge_rate', label: 'Discharge rate', input: current, hint: '1C if empty.' },
    { key: 'charge_rate', label: 'Charge rate', input: current, hint: '0.75C if empty.' },
    { key: 'rest', label: 'Rest before', input: time, hint: '30 min if empty.' },
  ]),
  checkpoint(
    'eis',
    'Measure impedance',
    'A spectrum by the channel’s EIS meter, or else by a sine through its cycler.',
    [
      { key: 'from', label: 'From', input: frequency, hint: '10 kHz if empty.' },
      { key: 'to', label: 'To', input: frequency, hint: '10 mHz if empty.' },
      { key: 'soc', label: 'State of charge', input: share, hint: 'If empty, where the cell is.' },
      { key: 'rest', label: 'Rest before', input: time },
      { key: 'amplitude', label: 'Amplitude', input: current, hint: 'If empty, 0.03C by meter and 0.1C by cycler.' },
      { key: 'points_per_decade', label: 'Points per decade', input: 'value', hint: '10 if empty.' },
    ],
  ),
  checkpoint(
    'ocv',
    'Measure open-circuit voltage',
    'From full to empty in steps, with the voltage after a rest at each.',
    [
      { key: 'soc_step', label: 'Step in state of charge', input: share, hint: '10 % if empty.' },
      { key: 'rate', label: 'Rate', input: current, hint: '0.5C if empty.' },
      { key: 'rest', label: 'Rests', input: time, hint: '1 h if empty.' },
      { key: 'both_directions', label: 'And back up again', input: 'flag' },
    ],
  ),
  {
    label: 'Chamber temperature',
    about: 'Waits for the chamber, then rests while the cell follows. The run keeps this temperature.',
    colour: 'rest',
    keyword: ['temperature'],
    template: '{"temperature": "25 °C"}',
    members: [
      { key: 'temperature', label: 'Temperature', input: temperature, required: true },
      { key: 'soak', label: 'Soak for', input: time, hint: '30 min if empty.' },
    ],
    summary: (member) =>
      [
        `Chamber to ${marked(member('temperature')).replace(/^-?[\d.]+$/, '$& °C')}`,
        when(member('soak'), `, soak ${member('soak').replace(/^[\d.]+$/, '$& s')}`),
      ].join(''),
  },
  {
    label: 'Repeat',
    about: 'Runs the steps inside it again and again. A pass that charges and discharges counts as a cycle.',
    colour: 'control',
    keyword: ['repeat'],
    template: '{"repeat": 10, "steps": []}',
    members: [
      { key: 'repeat', label: 'Times', input: 'value', required: true, hint: 'A number, or the name of a parameter.' },
      { ...condition('until', 'Or until'), required: false },
    ],
    summary: (member) =>
      `Repeat ${marked(member('repeat'))} times${when(member('until'), `, or until ${member('until')}`)}`,
  },
  {
    label: 'Repeat while',
    about: 'Tests a condition before each pass.',
    colour: 'control',
    keyword: ['while'],
    template: '{"while": "cycle < 100", "steps": []}',
    members: [condition('while', 'While')],
    summary: (member) => `Repeat while ${member('while')}`,
  },
  {
    label: 'For each value',
    about: 'Runs the steps inside it once for each value, which they use by its name.',
    colour: 'control',
    keyword: ['for'],
    template: '{"for": "test_rate", "in": ["0.5C", "1C"], "steps": []}',
    members: [
      { key: 'for', label: 'Name', input: 'text', required: true },
      {
        key: 'in',
        label: 'Values',
        input: 'values',
        required: true,
        hint: 'With their units, and commas between them.',
      },
    ],
    summary: (member) => `For each ${member('for')} in ${member('in')}`,
  },
  {
    label: 'If',
    about: 'Runs the steps inside it only if a condition holds.',
    colour: 'control',
    keyword: ['if'],
    template: '{"if": "soh < 90 %", "then": []}',
    members: [condition('if', 'If')],
    summary: (member) => `If ${member('if')}`,
  },
  {
    label: 'Every so often',
    about: 'Inside a repeat, runs the steps inside it only now and then, as for a check-up.',
    colour: 'control',
    keyword: ['every'],
    template: '{"every": "10 cycles", "steps": [{"checkpoint": "capacity"}]}',
    members: [
      { key: 'every', label: 'Every', input: interval, required: true },
      { key: 'at_start', label: 'Also the first time', input: 'flag' },
    ],
    summary: (member) => `Every ${marked(member('every')).replace(/^\d+$/, '$& cycles')}`,
  },
  {
    label: 'Call a subroutine',
    about: 'Runs a list of steps that the text names under "subroutines".',
    colour: 'control',
    keyword: ['call'],
    template: '{"call": ""}',
    members: [{ key: 'call', label: 'Subroutine', input: { names: 'subroutines' }, required: true }],
    summary: (member) => `Call ${member('call')}`,
  },
  {
    label: 'Note',
    about: 'Writes to the run’s log.',
    colour: 'control',
    keyword: ['note'],
    template: '{"note": ""}',
    members: [message('note')],
    summary: (member) => `Note: ${member('note')}`,
  },
  {
    label: 'Alert',
    about: 'Raises an alarm. The run goes on.',
    colour: 'control',
    keyword: ['alert'],
    template: '{"alert": ""}',
    members: [message('alert')],
    summary: (member) => `Alert: ${member('alert')}`,
  },
  {
    label: 'Leave the repeat',
    about: 'Leaves the innermost loop if a condition holds.',
    colour: 'control',
    keyword: ['break'],
    template: '{"break": "soh < 80 %"}',
    members: [condition('break', 'If')],
    summary: (member) => `Leave the repeat if ${member('break')}`,
  },
  {
    label: 'End the run',
    about: 'Completes the run here.',
    colour: 'control',
    keyword: ['stop'],
    template: '{"stop": "Done."}',
    members: [message('stop')],
    summary: (member) => `End the run: ${member('stop')}`,
  },
  {
    label: 'Repeat until',
    about: 'Tests a condition after each pass.',
    colour: 'control',
    keyword: ['until'],
    template: '{"until": "cycle >= 100", "steps": []}',
    members: [condition('until', 'Until')],
    summary: (member) => `Repeat until ${member('until')}`,
  },
  TEXT_KIND,
];

export function kindOf(step: Value | undefined): StepKind {
  if (!step) return TEXT_KIND;
  const isPlain = step.kind !== 'object' || find(step, ['step']) !== undefined;
  const action = isPlain ? readPlainStep(step)?.action : undefined;
  const matches = ({ action: own, keyword }: StepKind) => {
    if (isPlain || !keyword) return action !== undefined && own === action;
    const value = find(step, [keyword[0]]);
    return value !== undefined && (keyword[1] === undefined || written(value).toLowerCase() === keyword[1]);
  };
  return STEP_KINDS.find(matches) ?? TEXT_KIND;
}

const CELL_WORDS: [RegExp, string][] = [
  [/\{cell\.max_voltage\}/g, 'the cell’s maximum voltage'],
  [/\{cell\.min_voltage\}/g, 'the cell’s minimum voltage'],
];

function sentenceOf(step: Value, text: string): string {
  if (step.kind === 'string') return step.text;
  const plainStep = readPlainStep(step);
  if (plainStep) return formatStep(plainStep);
  const assignments = ['set', 'report'].flatMap(
    (key) =>
      find(step, [key])?.entries.map(
        (entry) => `${key === 'set' ? 'Set' : 'Report'} ${entry.key} = ${written(entry.value)}`,
      ) ?? [],
  );
  return (
    kindOf(step).summary?.((key) => written(find(step, [key]))) ??
    (assignments.join('; ') || text.slice(step.start, Math.min(step.end, step.start + 200)))
  );
}

/** One line for the outline. `text` is the whole that `step` was parsed from. */
export function summaryOf(step: Value, text: string): string {
  return CELL_WORDS.reduce((line, [pattern, words]) => line.replace(pattern, words), sentenceOf(step, text));
}
