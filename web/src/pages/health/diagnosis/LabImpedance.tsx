import { useCallback, useState } from 'preact/hooks';
import type { ImpedanceCheckpoint } from '../../../../contract/diagnosis';
import type { Checkpoint } from '../../../../contract/health';
import { request } from '../../../api/client';
import { Button } from '../../../components/Button';
import { SelectField } from '../../../components/Field';
import { Empty, ErrorNotice, Loading } from '../../../components/Notice';
import { Panel } from '../../../components/Panel';
import { Readout } from '../../../components/Readout';
import { withUnit } from '../../../format';
import { usePoll } from '../../../hooks/usePoll';
import { checkpointName } from '../Checkpoints';
import { Remarks } from '../files/Remarks';
import { Lead, LONG_LIST_PERIOD_MS } from '../shared';
import { AttachDialog } from './AttachDialog';
import { LabSpectrumView } from './LabSpectrumView';
import { type Drawn, drawnOnline } from './SpectrumPlots';

const UNKNOWN_LEVEL = -1000;

/** To the nearest 5 %, so that spectra of one state fall together although it is never hit exactly. */
const levelOf = ({ soc_pct }: Checkpoint) => (soc_pct === null ? UNKNOWN_LEVEL : 5 * Math.round(soc_pct / 5));

function Agreement({ entry: { online, score, score_under_load, soc_pct } }: { entry: ImpedanceCheckpoint }) {
  const label = 'Online differs from the lab by';
  if (!online || !score) {
    const detail =
      soc_pct === null
        ? 'This spectrum has no state of charge to match'
        : 'No drive cycle has run at this state of charge and temperature';
    return <Readout label={label} value={null} detail={detail} />;
  }
  const detail =
    score.valid_points === 0
      ? "No valid point lies within the lab's frequencies"
      : `The median of ${score.valid_points} valid points`;
  return (
    <>
      <Readout label={label} value={score.median_error_pct} decimals={1} unit="%" detail={detail} />
      {score_under_load && score.valid_points > 0 && (
        <Readout
          label="Allowing for the load"
          value={score_under_load.median_error_pct}
          decimals={1}
          unit="%"
          detail="At its current and temperature"
        />
      )}
    </>
  );
}

function drawnEarlier({ cycle, number, points }: Checkpoint): Drawn {
  return {
    label: `First at this SOC (${checkpointName(number)}, cycle ${cycle})`,
    colour: 'muted',
    mark: 'dashed',
    points: points.map(({ frequency_hz, re_ohm = null, im_ohm = null }) => ({
      frequency_hz: frequency_hz ?? NaN,
      re_ohm,
      im_ohm,
    })),
  };
}

function ChosenSpectrum({ id, number, first }: { id: number; number: number; first: Checkpoint | undefined }) {
  const load = useCallback(
    (signal: AbortSignal) =>
      request('GET /runs/{id}/impedance', { id, query: { after: number - 1, limit: 1, detail: 'curves' }, signal }),
    [id, number],
  );
  const { data: [entry] = [], error, loading } = usePoll(load, LONG_LIST_PERIOD_MS);
  if (!entry || (error && entry.number !== number)) return error ? <ErrorNotice error={error} /> : <Loading />;
  const others = [...(first ? [drawnEarlier(first)] : []), ...(entry.online ? drawnOnline(entry.online) : [])];
  return (
    <div class={loading ? 'stale' : undefined}>
      <LabSpectrumView lab={entry} others={others}>
        <Agreement entry={entry} />
      </LabSpectrumView>
    </div>
  );
}

export function LabImpedance({ id }: { id: number }) {
  const load = useCallback(
    async (signal: AbortSignal) => {
      const all = await request('GET /runs/{id}/checkpoints', { id, query: { order: 'desc' }, signal });
      return all
        .filter(({ kind, flag }) => kind === 'eis' && !flag)
        .sort((a, b) => a.start_s - b.start_s || a.number - b.number);
    },
    [id],
  );
  const source = usePoll(load, LONG_LIST_PERIOD_MS);
  const [wanted, setWanted] = useState<number>();
  const [attaching, setAttaching] = useState(false);
  const [warnings, setWarnings] = useState<string[]>([]);
  const spectra = source.data ?? [];
  const shown = spectra.find(({ number }) => number === wanted) ?? spectra.at(-1);
  const at = (level: number) => spectra.filter((spectrum) => levelOf(spectrum) === level);
  const alike = shown ? at(levelOf(shown)) : [];
  const levels = [...new Set(spectra.map(levelOf))]
    .sort((a, b) => b - a)
    .map((value) => ({ value, label: value === UNKNOWN_LEVEL ? 'Unknown SOC' : `${value} % SOC` }));
  const options = alike.map(({ number, cycle, temperature_c }) => ({
    value: number,
    label:
      `${checkpointName(number)}, cycle ${cycle}` +
      (temperature_c === null ? '' : `, ${withUnit(temperature_c, 0, '°C')}`),
  }));
  const tools = (
    <>
      {shown && (
        <>
          <SelectField
            hideLabel
            label="State of charge"
            options={levels}
            value={levelOf(shown)}
            onChange={(level) => setWanted(at(level).at(-1)?.number)}
          />
          <SelectField hideLabel label="Checkpoint" options={options} value={shown.number} onChange={setWanted} />
        </>
      )}
      <Button icon="upload" needs="operator" onClick={() => setAttaching(true)}>
        Attach a lab spectrum
      </Button>
    </>
  );
  const attached = (number: number | undefined, told: string[]) => {
    setWanted(number);
    setWarnings(told);
    source.refresh();
  };
  return (
    <>
      <Panel title="Lab impedance" source={source} tools={tools}>
        {() =>
          shown ? (
            <>
              <Lead>
                Lab points come from an impedance meter, with the cell at rest. Online points are worked out from the
                drive cycle nearest in time at the same state of charge (SOC). Where they agree, the load can stand in
                for the meter.
              </Lead>
              <Remarks tone="warning" notes={warnings} />
              <ChosenSpectrum
                id={id}
                number={shown.number}
                first={alike[0] === shown || shown.soc_pct === null ? undefined : alike[0]}
              />
            </>
          ) : (
            <Empty title="No lab spectrum">
              An impedance checkpoint in the protocol measures one. You can also attach a file from another meter, to
              compare it with the online impedance.
            </Empty>
          )
        }
      </Panel>
      {attaching && <AttachDialog id={id} onAttached={attached} onClose={() => setAttaching(false)} />}
    </>
  );
}
