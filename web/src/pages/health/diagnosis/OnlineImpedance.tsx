import { useCallback, useState } from 'preact/hooks';
import type { SpectraLoad } from '../../../../contract/diagnosis';
import { request } from '../../../api/client';
import { SelectField } from '../../../components/Field';
import { Empty, ErrorNotice, Loading } from '../../../components/Notice';
import { Panel } from '../../../components/Panel';
import { usePoll } from '../../../hooks/usePoll';
import { Lead, LONG_LIST_PERIOD_MS } from '../shared';
import { OnlineWindows } from './OnlineWindows';

const MOST_WINDOWS = 300;

function useWindows(id: number, { start_s, windows }: SpectraLoad) {
  return usePoll(
    useCallback(
      (signal: AbortSignal) =>
        request('GET /runs/{id}/spectra', {
          id,
          query: { after: start_s - 1e-3, limit: Math.min(windows, MOST_WINDOWS) },
          signal,
        }),
      [id, start_s, windows],
    ),
  );
}

function ChosenLoad({ id, load, first }: { id: number; load: SpectraLoad; first: SpectraLoad }) {
  const { data, error, loading } = useWindows(id, load);
  const earliest = useWindows(id, first).data;
  if (error) return <ErrorNotice error={error} />;
  if (!data) return <Loading />;
  const earlier =
    earliest && load !== first ? { label: `Cycle ${first.cycle}, same SOC`, windows: earliest } : undefined;
  return (
    <div class={loading ? 'stale' : undefined}>
      <OnlineWindows windows={data} earlier={earlier} />
      {load.windows > MOST_WINDOWS && (
        <p class="caption">
          These are the first {MOST_WINDOWS} of its {load.windows} windows.
        </p>
      )}
    </div>
  );
}

export function OnlineImpedance({ id }: { id: number }) {
  const load = useCallback((signal: AbortSignal) => request('GET /runs/{id}/spectra/loads', { id, signal }), [id]);
  const source = usePoll(load, LONG_LIST_PERIOD_MS);
  const [wanted, setWanted] = useState<number>();
  const loads = source.data ?? [];
  const shown = loads.find(({ step }) => step === wanted) ?? loads.at(-1);
  const options = loads.map(({ step, cycle }) => ({ value: step, label: `Cycle ${cycle}, step ${step}` }));
  const tools = shown && (
    <SelectField hideLabel label="Load" options={options} value={shown.step} onChange={setWanted} />
  );
  return (
    <Panel title="Online impedance" source={source} tools={tools}>
      {([first]) =>
        shown && first ? (
          <>
            <Lead>
              The cell's impedance, worked out from how its voltage follows the load, with no meter and no pause. It
              reaches only the frequencies that the load contains and the sample rate resolves. This load: {shown.text}.
            </Lead>
            <ChosenLoad id={id} load={shown} first={first} />
          </>
        ) : (
          <Empty title="No online spectrum">
            It takes a profile step, such as a drive cycle, that lasts five minutes or more and is recorded at a steady
            rate. For a recording from another tester, use “Analyse a file” on the Health page.
          </Empty>
        )
      }
    </Panel>
  );
}
