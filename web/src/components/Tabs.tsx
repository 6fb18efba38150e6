import type { ComponentChildren } from 'preact';
import { useId } from 'preact/hooks';

export interface Choice<Value> {
  value: Value;
  label: string;
}

interface Props<Value> {
  label: string;
  options: readonly Choice<Value>[];
  value: Value;
  onChange: (value: Value) => void;
}

/** `children` is the chosen tab's content. The arrow keys, Home and End move between tabs. */
export function Tabs<Value extends string>({
  label,
  options,
  value,
  onChange,
  children,
}: Props<Value> & { children: ComponentChildren }) {
  const id = useId();
  const chosen = Math.max(
    0,
    options.findIndex((option) => option.value === value),
  );
  const move = (event: KeyboardEvent) => {
    const targets: Partial<Record<string, number>> = {
      ArrowLeft: chosen - 1,
      ArrowRight: chosen + 1,
      Home: 0,
      End: -1,
    };
    const target = targets[event.key];
    if (target === undefined) return;
    event.preventDefault();
    const tab = document.getElementById(`${id}-${(target + options.length) % options.length}`);
    tab?.focus();
    tab?.click();
  };
  return (
    <div class="stack">
      <div class="tab-list" role="tablist" aria-label={label} onKeyDown={move}>
        {options.map((option, index) => (
          <button
            key={option.value}
            id={`${id}-${index}`}
            type="button"
            role="tab"
            aria-selected={index === chosen}
            aria-controls={id}
            tabIndex={index === chosen ? 0 : -1}
            onClick={() => onChange(option.value)}
          >
            {option.label}
          </button>
        ))}
      </div>
      <div id={id} class="stack" role="tabpanel" aria-labelledby={`${id}-${chosen}`}>
        {children}
      </div>
    </div>
  );
}

/** A choice among a few, all in sight. */
export function Segmented<Value>({ label, options, value, onChange }: Props<Value>) {
  return (
    <div class="segmented" role="group" aria-label={label}>
      {options.map((option, index) => (
        <button key={index} type="button" aria-pressed={option.value === value} onClick={() => onChange(option.value)}>
          {option.label}
        </button>
      ))}
    </div>
  );
}

/** The option that an address names, or else the first. */
export function chosen<Value>(options: readonly [Choice<Value>, ...Choice<Value>[]], given: string | null): Value {
  return (options.find(({ value }) => String(value) === given) ?? options[0]).value;
}
