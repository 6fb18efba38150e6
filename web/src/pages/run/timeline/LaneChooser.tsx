import { useState } from 'preact/hooks';
import { Button } from '../../../components/Button';
import { Dialog } from '../../../components/Dialog';
import { Checkbox } from '../../../components/Field';
import { titleOf } from '../../../format';
import type { Lane } from './lanes';

export const MOST_LANES = 8;

export function LaneChooser({
  offered,
  shown,
  onChange,
}: {
  offered: Lane[];
  shown: Lane[];
  onChange: (keys: string[]) => void;
}) {
  const [open, setOpen] = useState(false);
  const toggle = (lane: Lane, on: boolean) =>
    onChange(offered.filter((other) => (other === lane ? on : shown.includes(other))).map(({ key }) => key));
  return (
    <>
      <Button icon="plus" onClick={() => setOpen(true)}>
        Plots
      </Button>
      {open && (
        <Dialog title="Plots to show" onClose={() => setOpen(false)}>
          <div class="form">
            <div class="lane-choices">
              {offered.map((lane) => (
                <Checkbox
                  key={lane.key}
                  label={titleOf(lane)}
                  checked={shown.includes(lane)}
                  disabled={shown.length === (shown.includes(lane) ? 1 : MOST_LANES)}
                  onChange={(on) => toggle(lane, on)}
                />
              ))}
            </div>
            <p class="muted small">
              Up to {MOST_LANES} at once. A channel with a BMS or extra thermometers offers those too.
            </p>
            <footer class="actions">
              <Button kind="primary" onClick={() => setOpen(false)}>
                Done
              </Button>
            </footer>
          </div>
        </Dialog>
      )}
    </>
  );
}
