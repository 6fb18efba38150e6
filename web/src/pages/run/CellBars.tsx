import type { Reading } from '../../../contract/common';
import type { SignalSeries } from '../../../contract/results';
import type { Run } from '../../../contract/runs';
import { Card } from '../../components/Panel';
import { Readout } from '../../components/Readout';
import { fixed, withUnit } from '../../format';
import { useRack } from '../../hooks/useRack';
import { runTime } from '../../plots/timeAxis';
import { cellSignal } from './timeline/lanes';

const LEAST_SPAN_V = 0.02;
const MOST_LABELS = 12;

interface Props {
  run: Run;
  recorded: SignalSeries['latest'];
  /** Whether to show the channel's live values, or else the recorded ones. */
  now: boolean;
  followed: number | undefined;
  onFollow: (cell: number) => void;
}

/** Each cell of a pack, as a bar from their mean. Nothing unless the BMS reports single cells. */
export function CellBars({ run, recorded, now, followed, onFollow }: Props) {
  const channel = useRack().channels.find(({ run_id }) => run_id === run.id);
  const live = now && channel && cellSignal(1) in channel.signals ? channel.signals : undefined;
  const voltages_v: Reading[] = [];
  for (let name; (name = cellSignal(voltages_v.length + 1)) in (live ?? recorded); ) {
    voltages_v.push((live ? live[name] : recorded[name]?.value) ?? null);
  }
  if (voltages_v.length === 0) return null;

  const when = (
    <span class="muted">{live ? 'Now' : `At run time ${runTime(recorded[cellSignal(1)]?.time_s ?? 0)}`}</span>
  );
  const known_v = voltages_v.filter((value) => value !== null);
  if (known_v.length === 0)
    return (
      <Card title="Cell voltages" tools={when}>
        <p class="empty">The BMS gave no values.</p>
      </Card>
    );
  const [low_v, high_v] = [Math.min(...known_v), Math.max(...known_v)];
  const mean_v = known_v.reduce((sum, value) => sum + value) / known_v.length;
  const half_v = Math.max(high_v - mean_v, mean_v - low_v, LEAST_SPAN_V / 2);
  const [lowest, highest] = [voltages_v.indexOf(low_v) + 1, voltages_v.indexOf(high_v) + 1];
  const labelEvery = Math.ceil(voltages_v.length / MOST_LABELS);
  const move = (event: KeyboardEvent) => {
    const bar = event.target as HTMLElement;
    const next = { ArrowLeft: bar.previousElementSibling, ArrowRight: bar.nextElementSibling }[event.key];
    if (next instanceof HTMLElement) next.focus();
  };
  return (
    <Card title="Cell voltages" tools={when} padded>
      <dl class="readouts">
        <Readout label="Lowest" value={low_v} decimals={3} unit="V" detail={`Cell ${lowest}`} />
        <Readout label="Highest" value={high_v} decimals={3} unit="V" detail={`Cell ${highest}`} />
        <Readout label="Spread" value={1000 * (high_v - low_v)} unit="mV" />
        <Readout
          label="Mean"
          value={mean_v}
          decimals={3}
          unit="V"
          detail={`${known_v.length} of ${voltages_v.length} cells`}
        />
      </dl>
      <div class="cell-chart">
        <div class="scale" aria-hidden="true">
          {[1, 0, -1].map((side) => (
            <span key={side}>{fixed(mean_v + side * half_v, 3)} V</span>
          ))}
        </div>
        <div class="bars" role="toolbar" aria-label="Cells" onKeyDown={move}>
          {voltages_v.map((voltage_v, index) => {
            const cell = index + 1;
            const share = ((voltage_v ?? mean_v) - mean_v) / half_v;
            const label = `Cell ${cell}: ${voltage_v === null ? 'unknown' : withUnit(voltage_v, 3, 'V')}`;
            const look = cell === lowest ? 'lowest' : cell === highest ? 'highest' : undefined;
            return (
              <button
                key={cell}
                type="button"
                class={look}
                title={label}
                aria-label={label}
                aria-pressed={cell === followed}
                tabIndex={cell === (followed ?? 1) ? 0 : -1}
                onClick={() => onFollow(cell)}
              >
                {voltage_v !== null && (
                  <i style={{ top: `${50 - 50 * Math.max(share, 0)}%`, height: `${50 * Math.abs(share)}%` }} />
                )}
                {index % labelEvery === 0 && <span>{cell}</span>}
              </button>
            );
          })}
        </div>
      </div>
      <p class="muted small">
        Each bar is a cell's distance from the mean. Choose one to draw that cell in the plots above.
      </p>
    </Card>
  );
}
