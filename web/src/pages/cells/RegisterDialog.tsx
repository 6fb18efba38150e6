import { useState } from 'preact/hooks';
import type { CellDefinition, Chemistry } from '../../../contract/cells';
import { request } from '../../api/client';
import { FormDialog } from '../../components/Dialog';
import { Checkbox, SelectField, TextField } from '../../components/Field';
import { ErrorNotice } from '../../components/Notice';
import { NumberFields, withLabels } from '../../components/NumberFields';
import { toast } from '../../components/Toast';
import { count } from '../../format';
import { typeLabel, useBuiltInTypes, useRatings } from './cellTypes';
import { RatingsTable, TYPICAL_LIMITS } from './RatingsTable';

const OWN = '(own)';
const CHEMISTRIES = (['NMC', 'NCA', 'LFP', 'other'] satisfies Chemistry[]).map((value) => ({ value, label: value }));
const NUMBERS = [
  { key: 'rated_ah', label: 'Rated capacity', unit: 'Ah' },
  { key: 'nominal_voltage_v', label: 'Nominal voltage', unit: 'V' },
  { key: 'min_voltage_v', label: 'Lowest voltage', unit: 'V' },
  { key: 'max_voltage_v', label: 'Highest voltage', unit: 'V' },
  { key: 'max_charge_c_rate', label: 'Highest charge rate', unit: 'C' },
  { key: 'max_discharge_c_rate', label: 'Highest discharge rate', unit: 'C' },
  { key: 'pulse_charge_c_rate', label: 'Pulse charge rate', unit: 'C', otherwise: 'no higher' },
  { key: 'pulse_discharge_c_rate', label: 'Pulse discharge rate', unit: 'C', otherwise: 'no higher' },
  { key: 'min_temperature_c', label: 'Lowest temperature', unit: '°C', otherwise: '−20' },
  { key: 'max_temperature_c', label: 'Highest temperature', unit: '°C', otherwise: '60' },
  { key: 'series', label: 'Cells in series', otherwise: '1' },
  { key: 'parallel', label: 'Cells in parallel', otherwise: '1' },
] as const;

type Draft = Partial<CellDefinition>;

const isComplete = (draft: Draft): draft is CellDefinition =>
  Boolean(draft.name) && NUMBERS.every((spec) => 'otherwise' in spec || draft[spec.key] !== undefined);

function DefinitionFields({ draft, onChange }: { draft: Draft; onChange: (changes: Draft) => void }) {
  return (
    <>
      <div class="fields">
        <TextField label="Name of the type" required value={draft.name ?? ''} onChange={(name) => onChange({ name })} />
        <SelectField
          label="Chemistry"
          options={CHEMISTRIES}
          value={draft.chemistry ?? 'other'}
          onChange={(chemistry) => onChange({ chemistry })}
        />
      </div>
      <p class="muted small">From the data sheet. For a pack, give the figures of one cell.</p>
      <NumberFields specs={NUMBERS} values={draft} onChange={onChange} />
      <Checkbox
        label="Run it only on a channel with a temperature sensor"
        checked={draft.requires_temperature_sensor ?? false}
        onChange={(requires_temperature_sensor) => onChange({ requires_temperature_sensor })}
      />
    </>
  );
}

interface Props {
  /** Starts the form from this definition, for more cells of a type of one's own. */
  like?: Draft;
  /** Also if only some of them could be. */
  onRegistered: (ids: string[]) => void;
  onClose: () => void;
}

export function RegisterDialog({ like, onRegistered, onClose }: Props) {
  const types = useBuiltInTypes();
  const [lines, setLines] = useState('');
  const [notes, setNotes] = useState('');
  const [name, setName] = useState(like ? OWN : '');
  const [draft, setDraft] = useState<Draft>(like ?? { chemistry: 'NMC' });
  const ids = [
    ...new Set(
      lines
        .split('\n')
        .map((line) => line.trim())
        .filter(Boolean),
    ),
  ];
  const type = name !== OWN ? name || undefined : isComplete(draft) ? draft : undefined;
  const { ratings, error } = useRatings(type);

  const register = async () => {
    if (type === undefined) return;
    const done: string[] = [];
    try {
      for (const id of ids) done.push((await request('POST /cells', { body: { id, type, notes } })).id);
    } finally {
      if (done.length > 0) {
        setLines(ids.slice(done.length).join('\n'));
        toast(`Registered ${count(done.length, 'cell')}`);
        onRegistered(done);
      }
    }
  };
  const options = [
    { value: '', label: 'Choose a type…', disabled: true },
    ...types.map((one) => ({ value: one.name, label: typeLabel(one) })),
    { value: OWN, label: 'A type of my own…' },
  ];
  return (
    <FormDialog
      wide
      title="Register cells"
      submitLabel={ids.length > 1 ? `Register ${ids.length} cells` : 'Register'}
      disabled={ids.length === 0 || !ratings}
      onSubmit={register}
      onClose={onClose}
    >
      <div class="fields">
        <TextField
          label="ID"
          hint="What is written on the cell. For several of one type, give one on each line."
          rows={3}
          required
          autofocus
          value={lines}
          onChange={setLines}
        />
        <TextField label="Notes" hint="Such as the batch or the supplier." rows={3} value={notes} onChange={setNotes} />
      </div>
      <SelectField
        label="Type"
        required
        options={options}
        value={name}
        onChange={setName}
        hint={name && name !== OWN ? TYPICAL_LIMITS : undefined}
      />
      {name === OWN && <DefinitionFields draft={draft} onChange={(changes) => setDraft({ ...draft, ...changes })} />}
      <ErrorNotice error={withLabels(error, NUMBERS)} />
      {ratings && <RatingsTable ratings={ratings} />}
    </FormDialog>
  );
}
