import { useCallback, useState } from 'preact/hooks';
import type { AnalysisSettings, FileAnalysis } from '../../../../contract/files';
import { request } from '../../../api/client';
import { Button } from '../../../components/Button';
import { NumberField, SelectField } from '../../../components/Field';
import { FilePicker } from '../../../components/FilePicker';
import { Empty, ErrorNotice, Loading, Notice } from '../../../components/Notice';
import { Card } from '../../../components/Panel';
import { useAction } from '../../../hooks/useAction';
import { useCan } from '../../../hooks/useCan';
import { usePoll } from '../../../hooks/usePoll';
import { setQuery } from '../../../hooks/useRoute';
import { Findings } from './Findings';
import { inPlainWords, type Reading, ReadingOptions, readingQuery } from './ReadingOptions';
import { Recognised } from './Recognised';

const MOST_BYTES = 64 * 2 ** 20;

type Numbers = Omit<AnalysisSettings, 'model'>;

/** An analysis with what it was made from, since the form may have changed since. */
export interface Analysed {
  file: File;
  reading: Reading;
  analysis: FileAnalysis;
}

/** `model` is the id of the one to apply, or empty. */
export function AnalyseFile({ model: wanted }: { model: string }) {
  const allowed = useCan('operator');
  const [file, setFile] = useState<File | null>(null);
  const [reading, setReading] = useState<Reading>({});
  const [numbers, setNumbers] = useState<Numbers>({});
  const [analysed, setAnalysed] = useState<Analysed>();
  const { busy, error, perform, dismiss } = useAction();
  const models =
    usePoll(
      useCallback(
        (signal: AbortSignal) => request('GET /models', { query: { order: 'desc', limit: 200 }, signal }),
        [],
      ),
    ).data ?? [];
  const model = models.find(({ id }) => String(id) === wanted)?.id;

  const analyse = (picked: File, how: Reading) => {
    setFile(picked);
    setReading(how);
    setAnalysed(undefined);
    dismiss();
    if (picked.size > MOST_BYTES) return;
    const query = { ...readingQuery(picked, how), ...numbers, model };
    perform(async () =>
      setAnalysed({
        file: picked,
        reading: how,
        analysis: await request('POST /files/analyse', { file: picked, query }),
      }),
    );
  };
  const submit = (event: Event) => {
    event.preventDefault();
    if (file) analyse(file, reading);
  };
  // What settled one file could silently spoil another, such as a reversed sign.
  const pick = (picked: File) => analyse(picked, !file || file.name === picked.name ? reading : {});
  const bound = (name: keyof Numbers) => ({
    value: numbers[name] ?? null,
    onChange: (value: number | null) => setNumbers({ ...numbers, [name]: value ?? undefined }),
  });
  const description = analysed?.analysis.file;
  const modelOptions = [
    { value: '', label: models.length > 0 ? 'None' : 'None is trained yet' },
    ...models.map(({ id, estimator, cell }) => ({ value: String(id), label: `Model ${id}: ${estimator} for ${cell}` })),
  ];

  return (
    <div class="columns aside">
      <Card title="File" padded>
        <form class="form" onSubmit={submit}>
          {!allowed && <Notice>Analysing a file needs the operator role.</Notice>}
          <FilePicker
            label="File to analyse"
            hint="Up to 64 MB, plain or gzip."
            file={file}
            disabled={!allowed || busy}
            onPick={pick}
          />
          {file && file.size > MOST_BYTES && (
            <Notice tone="alarm">This file is larger than 64 MB. Pack it with gzip, or split it.</Notice>
          )}
          <ErrorNotice error={error && inPlainWords(error)} />
          <ReadingOptions
            kind={description?.kind}
            value={reading}
            onChange={setReading}
            said={error?.message ?? description?.warnings.join(' ') ?? ''}
          />
          {description?.kind !== 'spectrum' && (
            <>
              <div class="fields health-fields">
                <NumberField
                  label="Capacity"
                  unit="Ah"
                  min={0}
                  {...bound('capacity_ah')}
                  hint="What 100 % SOC stands for."
                />
                <NumberField
                  label="SOC at the start"
                  unit="%"
                  min={0}
                  max={100}
                  {...bound('soc_pct')}
                  hint="By default, full."
                />
              </div>
              <SelectField
                label="Trained model"
                options={modelOptions}
                value={String(model ?? '')}
                onChange={(id) => setQuery({ model: id })}
                hint="It must be for this cell type."
              />
              <details class="health-details">
                <summary>Online impedance</summary>
                <div class="fields health-fields">
                  <NumberField label="Window" unit="s" min={10} max={36_000} placeholder="300" {...bound('window_s')} />
                  <NumberField
                    label="Voltage filter"
                    unit="s"
                    min={0}
                    max={10}
                    placeholder="0"
                    {...bound('voltage_filter_s')}
                  />
                  <NumberField
                    label="Voltage delay"
                    unit="s"
                    min={-10}
                    max={10}
                    placeholder="0"
                    {...bound('voltage_delay_s')}
                  />
                </div>
              </details>
            </>
          )}
          <Button submit kind="primary" needs="operator" busy={busy} disabled={!file}>
            Analyse
          </Button>
        </form>
      </Card>
      {analysed ? (
        <div class="stack">
          <Recognised {...analysed} />
          <Findings analysis={analysed.analysis} />
        </div>
      ) : (
        <div class="card">
          {busy ? (
            <Loading>Reading and analysing…</Loading>
          ) : (
            <Empty title={file ? 'The file could not be analysed' : 'Analyse a recording from any tester'}>
              {file
                ? 'The message under the file says why. Nothing was stored.'
                : 'Choose a time series or an impedance spectrum: a CSV, or an export from Arbin, BaSyTec, ' +
                  'BioLogic, Digatron, Gamry, Maccor, Neware or ZPlot. You will see what was recognised, and what ' +
                  'each estimator makes of it. Nothing is stored.'}
            </Empty>
          )}
        </div>
      )}
    </div>
  );
}
