import type { ComponentChildren } from 'preact';
import { useId, useState } from 'preact/hooks';
import type { Choice } from './Tabs';

interface FieldProps {
  label: string;
  /** Keeps the label for screen readers only, as in a toolbar. */
  hideLabel?: boolean;
  unit?: string;
  hint?: ComponentChildren;
  error?: string;
}

interface ControlProps<Value> extends FieldProps {
  value: Value;
  onChange: (value: Value) => void;
  required?: boolean;
  disabled?: boolean;
  autofocus?: boolean;
}

interface Wiring {
  id: string;
  'aria-describedby': string;
  'aria-invalid': boolean;
}

/** A label, a unit, a hint and an error around any control, which must take the attributes that it is given. */
export function Field({
  label,
  hideLabel,
  unit,
  hint,
  error,
  children,
}: FieldProps & { children: (wiring: Wiring) => ComponentChildren }) {
  const id = useId();
  const described = [unit && `${id}-unit`, error && `${id}-error`, hint ? `${id}-hint` : ''].filter(Boolean).join(' ');
  return (
    <div class="field">
      <label for={id} class={hideLabel ? 'visually-hidden' : undefined}>
        {label}
      </label>
      <div class="control">
        {children({ id, 'aria-describedby': described, 'aria-invalid': Boolean(error) })}
        {unit && (
          <span id={`${id}-unit`} class="unit">
            {unit}
          </span>
        )}
      </div>
      {error && (
        <p id={`${id}-error`} class="alarm-text">
          {error}
        </p>
      )}
      {hint && (
        <p id={`${id}-hint`} class="muted">
          {hint}
        </p>
      )}
    </div>
  );
}

interface TextProps extends ControlProps<string> {
  type?: 'text' | 'password' | 'search' | 'datetime-local';
  placeholder?: string;
  autocomplete?: string;
  minLength?: number;
  maxLength?: number;
  /** Makes it a text area. */
  rows?: number;
}

export function TextField({ label, hideLabel, unit, hint, error, onChange, type = 'text', rows, ...rest }: TextProps) {
  const onInput = (event: { currentTarget: { value: string } }) => onChange(event.currentTarget.value);
  return (
    <Field {...{ label, hideLabel, unit, hint, error }}>
      {(wiring) =>
        rows ? (
          <textarea {...wiring} {...rest} rows={rows} onInput={onInput} />
        ) : (
          <input autocomplete="off" {...wiring} {...rest} type={type as 'text'} onInput={onInput} />
        )
      }
    </Field>
  );
}

interface NumberProps extends ControlProps<number | null> {
  min?: number;
  max?: number;
  step?: number;
  placeholder?: string;
}

const numberIn = (text: string) => (text === '' ? null : Number(text));

/** Its value is null while it is empty. */
export function NumberField({ label, hideLabel, unit, hint, error, value, onChange, step, ...rest }: NumberProps) {
  // What was typed is kept, so that "1.0" does not turn into "1" on the way to "1.05".
  const [typed, setTyped] = useState('');
  const onInput = ({ currentTarget }: { currentTarget: HTMLInputElement }) => {
    setTyped(currentTarget.value);
    onChange(numberIn(currentTarget.value));
  };
  return (
    <Field {...{ label, hideLabel, unit, hint, error }}>
      {(wiring) => (
        <input
          {...wiring}
          {...rest}
          type="number"
          step={step ?? 'any'}
          value={numberIn(typed) === value ? typed : (value ?? '')}
          onInput={onInput}
        />
      )}
    </Field>
  );
}

interface SelectProps<Value> extends ControlProps<Value> {
  options: readonly (Choice<Value> & { disabled?: boolean })[];
}

export function SelectField<Value extends string | number>(props: SelectProps<Value>) {
  const { label, hideLabel, unit, hint, error, options, onChange, ...rest } = props;
  const choose = ({ currentTarget }: { currentTarget: HTMLSelectElement }) => {
    const option = options[currentTarget.selectedIndex];
    if (option) onChange(option.value);
  };
  return (
    <Field {...{ label, hideLabel, unit, hint, error }}>
      {(wiring) => (
        <select {...wiring} {...rest} onChange={choose}>
          {options.map((option) => (
            <option key={option.value} value={option.value} disabled={option.disabled}>
              {option.label}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

export function Checkbox(props: {
  label: ComponentChildren;
  checked: boolean;
  onChange: (checked: boolean) => void;
  disabled?: boolean;
}) {
  return (
    <label class="check">
      <input
        type="checkbox"
        checked={props.checked}
        disabled={props.disabled}
        onChange={(event) => props.onChange(event.currentTarget.checked)}
      />
      <span>{props.label}</span>
    </label>
  );
}
