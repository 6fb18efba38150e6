import { useState } from 'preact/hooks';
import type { Cell, CellRatings } from '../../../contract/cells';
import { Button } from '../../components/Button';
import { SelectField } from '../../components/Field';
import { Card } from '../../components/Panel';
import { typeLabel, useBuiltInTypes } from '../cells/cellTypes';
import { RatingsTable, TYPICAL_LIMITS } from '../cells/RatingsTable';
import { RegisterDialog } from '../cells/RegisterDialog';

/** One of the two, or neither yet. */
interface ChosenCell {
  id?: string;
  type?: string;
}

interface Props {
  chosen: ChosenCell;
  cells: Cell[] | undefined;
  ratings: CellRatings | undefined;
  onChange: (chosen: ChosenCell) => void;
  onRegistered: () => void;
}

export function CellCard({ chosen, cells, ratings, onChange, onRegistered }: Props) {
  const [registering, setRegistering] = useState(false);
  const types = useBuiltInTypes();
  const isUnknown = chosen.id !== undefined && cells !== undefined && !cells.some(({ id }) => id === chosen.id);
  const registered = [
    { value: '', label: cells?.length === 0 ? 'None is registered yet' : 'Choose a cell…' },
    ...(cells ?? []).map(({ id, type, current_run }) => ({
      value: id,
      label: `${id} · ${type}${current_run ? ` · on ${current_run.channel}` : ''}`,
    })),
  ];
  const builtIn = [
    { value: '', label: 'Choose a type…' },
    ...types.map((type) => ({ value: type.name, label: typeLabel(type) })),
  ];
  const takeFirst = ([id]: string[]) => {
    onRegistered();
    onChange({ id });
  };
  return (
    <Card
      title="1. Cell"
      padded
      tools={
        <Button small icon="plus" needs="operator" onClick={() => setRegistering(true)}>
          Register cells
        </Button>
      }
    >
      <div class="fields">
        <SelectField
          label="Registered cell"
          hint="Its history goes on from run to run."
          error={isUnknown ? `No cell has the ID “${chosen.id ?? ''}”.` : undefined}
          options={registered}
          value={isUnknown ? '' : (chosen.id ?? '')}
          onChange={(id) => onChange({ id })}
        />
        <SelectField
          label="Or only a type"
          hint="For a cell without a history."
          options={builtIn}
          value={chosen.type ?? ''}
          onChange={(type) => onChange({ type })}
        />
      </div>
      {ratings && <RatingsTable ratings={ratings} />}
      {types.some(({ name }) => name === ratings?.name) && <p class="muted small">{TYPICAL_LIMITS}</p>}
      {registering && <RegisterDialog onRegistered={takeFirst} onClose={() => setRegistering(false)} />}
    </Card>
  );
}
