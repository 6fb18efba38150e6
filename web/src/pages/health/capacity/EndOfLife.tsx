import type { EndOfLifeQuery } from '../../../../contract/health';
import { SelectField } from '../../../components/Field';
import { setQuery } from '../../../hooks/useRoute';

const LEVELS_PCT = [95, 90, 85, 80, 75, 70, 60, 50];
const REFERENCES = [
  { value: 'rated', label: 'of rated' },
  { value: 'initial', label: 'of initial' },
] as const;

export function endOfLifeFrom(query: URLSearchParams): Required<EndOfLifeQuery> {
  return {
    end_of_life_pct: LEVELS_PCT.find((level) => String(level) === query.get('end')) ?? 80,
    of: query.get('of') === 'initial' ? 'initial' : 'rated',
  };
}

/** Chooses the threshold that the remaining life counts down to, and keeps it in the address. */
export function EndOfLife({ query }: { query: URLSearchParams }) {
  const { end_of_life_pct, of } = endOfLifeFrom(query);
  const levels = LEVELS_PCT.map((value) => ({ value, label: `${value} %` }));
  return (
    <>
      <span class="muted small" aria-hidden="true">
        End of life at
      </span>
      <SelectField
        hideLabel
        label="End of life at"
        options={levels}
        value={end_of_life_pct}
        onChange={(end) => setQuery({ end })}
      />
      <SelectField
        hideLabel
        label="Of which capacity"
        options={REFERENCES}
        value={of}
        onChange={(to) => setQuery({ of: to })}
      />
    </>
  );
}
