import { useState } from 'preact/hooks';
import type { CheckpointKind } from '../../../contract/runs';
import { request } from '../../api/client';
import { FormDialog } from '../../components/Dialog';
import { SelectField } from '../../components/Field';
import { toast } from '../../components/Toast';

const KINDS: { value: CheckpointKind; label: string; hint: string }[] = [
  { value: 'capacity', label: 'Capacity', hint: 'A full charge and a full discharge. It takes hours.' },
  { value: 'resistance', label: 'Resistance', hint: 'A rest, then a discharge pulse and a charge pulse.' },
  {
    value: 'ocv',
    label: 'Open-circuit voltage',
    hint: 'From full to empty in steps, with a rest at each. It takes many hours.',
  },
  { value: 'eis', label: 'Impedance spectrum', hint: "A sweep by the channel's meter, or else through its cycler." },
];
const MOMENTS = [
  { value: 'step_end', label: 'At the end of this step' },
  { value: 'now', label: 'Now, and finish this step afterwards' },
] as const;

export function CheckpointDialog({
  id,
  kinds,
  onDone,
  onClose,
}: {
  id: number;
  kinds: CheckpointKind[];
  onDone: () => void;
  onClose: () => void;
}) {
  const options = KINDS.map((kind) => ({ ...kind, disabled: !kinds.includes(kind.value) }));
  const [kind, setKind] = useState(options.find(({ disabled }) => !disabled)?.value ?? 'capacity');
  const [when, setWhen] = useState<'now' | 'step_end'>('step_end');
  const submit = async () => {
    await request('POST /runs/{id}/checkpoint', { id, body: { kind, when } });
    toast('The checkpoint is requested.');
    onDone();
  };
  return (
    <FormDialog title="Take a checkpoint" submitLabel="Take checkpoint" onSubmit={submit} onClose={onClose}>
      <SelectField
        label="Kind"
        options={options}
        value={kind}
        onChange={setKind}
        hint={KINDS.find(({ value }) => value === kind)?.hint}
      />
      <SelectField label="When" options={MOMENTS} value={when} onChange={setWhen} />
      <p class="muted small">
        Afterwards the cell goes back to its state of charge, if that is known, and the protocol carries on.
      </p>
    </FormDialog>
  );
}
