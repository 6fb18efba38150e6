import { useId } from 'preact/hooks';
import type { Cell } from '../../../contract/cells';
import { Button } from '../../components/Button';
import { Field } from '../../components/Field';
import { fillInOrder, isSameType, type Placement } from './placements';

interface Props {
  placements: Placement[];
  typed: ReadonlyMap<string, string>;
  chosen: Cell;
  cells: Cell[];
  onChange: (typed: Map<string, string>) => void;
}

/** Which registered cell is on each of several channels. */
export function CellPlacements({ placements, typed, chosen, cells, onChange }: Props) {
  const listId = useId();
  return (
    <>
      <div class="actions placements-heading">
        <h3>Which cell is on each?</h3>
        <Button small onClick={() => onChange(fillInOrder(placements, chosen, cells))}>
          Fill in the free cells, in order
        </Button>
      </div>
      <div class="fields placements">
        {placements.map(({ channel, cellId, problem }) => (
          <Field key={channel} label={`Cell on ${channel}`} error={cellId ? problem : undefined}>
            {(wiring) => (
              <input
                {...wiring}
                list={listId}
                autocomplete="off"
                placeholder="ID"
                value={typed.get(channel) ?? cellId}
                onInput={(event) => onChange(new Map(typed).set(channel, event.currentTarget.value))}
              />
            )}
          </Field>
        ))}
      </div>
      <datalist id={listId}>
        {cells
          .filter((cell) => isSameType(cell, chosen))
          .map(({ id }) => (
            <option key={id} value={id} />
          ))}
      </datalist>
    </>
  );
}
