import type { Run, RunFilter } from '../../../contract/runs';
import { request } from '../../api/client';
import { SelectField, TextField } from '../../components/Field';
import { sentence } from '../../format';
import { usePoll } from '../../hooks/usePoll';
import { useRack } from '../../hooks/useRack';
import { setQuery } from '../../hooks/useRoute';

const STATES = ['any', 'unfinished', 'queued', 'running', 'paused', 'faulted', 'completed', 'stopped'] as const;

export function filterIn(query: URLSearchParams): Required<RunFilter> {
  return {
    state: STATES.find((state) => state === query.get('state')) ?? 'any',
    channel: query.get('channel') ?? '',
    cell: query.get('cell') ?? '',
    text: query.get('text') ?? '',
  };
}

async function loadCellNames(): Promise<string[]> {
  const [cells, types] = await Promise.all([request('GET /cells'), request('GET /cell-types')]);
  return [...cells.map(({ id }) => id), ...types.map(({ name }) => name)];
}

function optionsOf(names: string[]) {
  const sorted = [...new Set(names)].filter(Boolean).sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  return [{ value: '', label: 'Any' }, ...sorted.map((name) => ({ value: name, label: name }))];
}

/** `runs` are those in sight, whose channels and cells may be another rack's. */
export function RunFilters({ filter, runs }: { filter: Required<RunFilter>; runs: Run[] }) {
  const channels = [
    filter.channel,
    ...useRack().channels.map(({ name }) => name),
    ...runs.map(({ channel }) => channel),
  ];
  const cells = [
    filter.cell,
    ...(usePoll(loadCellNames).data ?? []),
    ...runs.flatMap(({ cell, cell_id }) => [cell, cell_id]),
  ];
  return (
    <div class="run-filters" role="search">
      <TextField
        label="Search"
        type="search"
        placeholder="Name, number, cell or reason"
        value={filter.text}
        onChange={(text) => setQuery({ text })}
      />
      <SelectField
        label="State"
        options={STATES.map((value) => ({ value, label: sentence(value) }))}
        value={filter.state}
        onChange={(state) => setQuery({ state: state === 'any' ? null : state })}
      />
      <SelectField
        label="Channel"
        options={optionsOf(channels)}
        value={filter.channel}
        onChange={(channel) => setQuery({ channel })}
      />
      <SelectField
        label="Cell"
        options={optionsOf(cells)}
        value={filter.cell}
        onChange={(cell) => setQuery({ cell })}
      />
    </div>
  );
}
