import { useContext, useState } from 'preact/hooks';
import type { DeclaredParameter } from '../../../../contract/protocols';
import { Button } from '../../../components/Button';
import { SelectField, TextField } from '../../../components/Field';
import { FORMULA, joinQuantity, type Measure, MEASURES, splitQuantity } from '../text/quantity';
import { QuantityField } from './QuantityField';
import { VocabularyContext } from './vocabulary';

const KINDS: { label: string; measure?: Measure }[] = [
  { label: 'Voltage', measure: MEASURES.voltage },
  { label: 'Current', measure: MEASURES.current },
  { label: 'State of charge', measure: MEASURES.soc },
  { label: 'Charge passed', measure: MEASURES.charge },
  { label: 'Energy passed', measure: MEASURES.energy },
  { label: 'Temperature', measure: MEASURES.temperature },
  { label: 'Voltage drift', measure: MEASURES.slope },
  { label: 'Formula' },
];
const SIDES = [
  { value: '', label: 'reaches' },
  { value: '<', label: 'falls below' },
  { value: '>', label: 'rises above' },
];

interface End {
  kind: number;
  side: string;
  value: string;
}

function readEnd(text: string, parameters: DeclaredParameter[]): End {
  const [, side = '', rest = ''] = /^(?:([<>])=?)?\s*(.*)$/s.exec(text.trim()) ?? [];
  const value = rest.replace(/%$/, '% SOC');
  const unit = parameters.find(({ name }) => value === `{${name}}`)?.unit;
  const kind = KINDS.findIndex(
    ({ measure }) =>
      !measure ||
      (unit === undefined
        ? splitQuantity(value, { ...measure, bareUnit: undefined }).choice !== FORMULA
        : measure.units.includes(unit)),
  );
  return { kind, side, value };
}

function endText({ kind, side, value }: End): string {
  const text = KINDS[kind]?.measure || value.includes('{') ? value : joinQuantity({ amount: value, choice: FORMULA });
  return text && `${side} ${text}`.trim();
}

/** The conditions that end a step, other than its duration. `ends` is read once. */
export function EndList({ ends, onChange }: { ends: string[]; onChange: (ends: string[]) => void }) {
  const { parameters } = useContext(VocabularyContext);
  const [rows, setRows] = useState(() => ends.map((text, key) => ({ ...readEnd(text, parameters), text, key })));
  const commit = (changed: typeof rows) => {
    setRows(changed);
    onChange(changed.map((row) => row.text).filter(Boolean));
  };
  const add = () => commit([...rows, { kind: 0, side: '', value: '', text: '', key: (rows.at(-1)?.key ?? 0) + 1 }]);
  return (
    <fieldset class="step-ends">
      <legend>{rows.length > 1 ? 'Ends as soon as one of these holds' : 'Ends when'}</legend>
      {rows.map((row, index) => {
        const name = `End ${index + 1}`;
        const measure = KINDS[row.kind]?.measure;
        const change = (changes: Partial<End>) =>
          commit(
            rows.map((other) =>
              other === row ? { ...row, ...changes, text: endText({ ...row, ...changes }) } : other,
            ),
          );
        const value = { label: `${name} value`, hideLabel: true, required: true, value: row.value };
        return (
          <div key={row.key} class="step-end">
            <SelectField
              label={`${name} signal`}
              hideLabel
              options={KINDS.map(({ label }, kind) => ({ value: kind, label }))}
              value={row.kind}
              onChange={(kind) => change({ kind, value: '' })}
            />
            <SelectField
              label={`${name} side`}
              hideLabel
              options={SIDES}
              value={row.side}
              onChange={(side) => change({ side })}
            />
            {measure ? (
              <QuantityField key={row.kind} {...value} measure={measure} onChange={(text) => change({ value: text })} />
            ) : (
              <TextField
                {...value}
                placeholder="temperature > 40 °C and soc < 50 %"
                onChange={(text) => change({ value: text })}
              />
            )}
            <Button
              kind="quiet"
              icon="close"
              aria-label={`Remove end ${index + 1}`}
              onClick={() => commit(rows.filter((other) => other !== row))}
            />
          </div>
        );
      })}
      <div>
        <Button small icon="plus" onClick={add}>
          Add an end condition
        </Button>
      </div>
    </fieldset>
  );
}
