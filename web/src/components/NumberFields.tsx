import { ApiError } from '../api/client';
import { NumberField } from './Field';

interface NumberSpec<Key> {
  key: Key;
  label: string;
  unit?: string;
  /** What holds if it is left empty. Without this, it must be filled in. */
  otherwise?: string;
}

interface Props<Key extends string> {
  specs: readonly NumberSpec<Key>[];
  values: Partial<Record<Key, number>>;
  onChange: (changes: Partial<Record<Key, number>>) => void;
}

/** A field for each of the numbers in a document. One that is emptied becomes undefined. */
export function NumberFields<Key extends string>({ specs, values, onChange }: Props<Key>) {
  return (
    <div class="fields">
      {specs.map(({ key, label, unit, otherwise }) => (
        <NumberField
          key={key}
          {...{ label, unit }}
          placeholder={otherwise}
          required={otherwise === undefined}
          value={values[key] ?? null}
          onChange={(value) => onChange({ [key]: value ?? undefined } as Partial<Record<Key, number>>)}
        />
      ))}
    </div>
  );
}

/** The daemon names the keys of a document, and the form has labels. */
export function withLabels(error: ApiError | undefined, specs: readonly NumberSpec<string>[]): ApiError | undefined {
  const labelled = (text: string) => specs.reduce((said, { key, label }) => said.replaceAll(key, `"${label}"`), text);
  return (
    error &&
    new ApiError(
      error.status,
      error.message,
      error.problems.map((problem) => ({
        ...problem,
        path: specs.find(({ key }) => problem.path.endsWith(key))?.label ?? '',
        cause: labelled(problem.cause),
      })),
    )
  );
}
