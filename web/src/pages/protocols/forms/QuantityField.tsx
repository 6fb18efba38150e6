import { useContext, useState } from 'preact/hooks';
import type { DeclaredParameter } from '../../../../contract/protocols';
import { Field } from '../../../components/Field';
import { FORMULA, joinQuantity, type Measure, type Quantity, splitQuantity } from '../text/quantity';
import { VocabularyContext } from './vocabulary';

interface Props {
  label: string;
  hideLabel?: boolean;
  hint?: string;
  required?: boolean;
  measure: Measure;
  value: string;
  onChange: (value: string) => void;
}

function suits({ unit, default: standard }: DeclaredParameter, { units }: Measure): boolean {
  return units.includes(unit || (String(standard).endsWith('%') ? '%' : 'cycles'));
}

/** A number and its unit, or one of the cell's figures, a parameter or a formula. */
export function QuantityField({ label, hideLabel, hint, required, measure, value, onChange }: Props) {
  const { parameters } = useContext(VocabularyContext);
  const own = parameters.filter((parameter) => suits(parameter, measure));
  const named = { ...measure.named, ...Object.fromEntries(own.map(({ name }) => [name, `Parameter ${name}`])) };
  // Text that is half typed, and the unit of an empty field, cannot be read back from the value.
  const [typed, setTyped] = useState<Quantity>();
  const quantity = typed && joinQuantity(typed) === value ? typed : splitQuantity(value, { ...measure, named });
  const change = (changes: Partial<Quantity>) => {
    setTyped({ ...quantity, ...changes });
    onChange(joinQuantity({ ...quantity, ...changes }));
  };
  const isNamed = quantity.choice.startsWith('{');
  return (
    <Field label={label} hideLabel={hideLabel} hint={hint}>
      {(wiring) => (
        <div class="quantity">
          {!isNamed && (
            <input
              {...wiring}
              type="text"
              inputMode={quantity.choice === FORMULA ? 'text' : 'decimal'}
              autocomplete="off"
              required={required}
              value={quantity.amount}
              onInput={(event) => change({ amount: event.currentTarget.value })}
            />
          )}
          <select
            key="unit"
            id={isNamed ? wiring.id : undefined}
            aria-label={`${label}: unit`}
            value={quantity.choice}
            onChange={({ currentTarget: { value: choice } }) =>
              change(choice ? { choice } : splitQuantity('', measure))
            }
          >
            {isNamed && !required && <option value="">None</option>}
            {measure.units.map((unit) => (
              <option key={unit} value={unit}>
                {unit}
              </option>
            ))}
            {Object.entries(named).map(([name, text]) => (
              <option key={name} value={`{${name}}`}>
                {text}
              </option>
            ))}
            <option value={FORMULA}>Formula</option>
          </select>
        </div>
      )}
    </Field>
  );
}
