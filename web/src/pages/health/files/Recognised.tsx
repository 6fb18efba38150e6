import { useMemo, useState } from 'preact/hooks';
import type { SeriesAnalysis } from '../../../../contract/files';
import { request } from '../../../api/client';
import { Button } from '../../../components/Button';
import { ErrorNotice } from '../../../components/Notice';
import { Card } from '../../../components/Panel';
import { Readout } from '../../../components/Readout';
import { duration, significant } from '../../../format';
import { useAction } from '../../../hooks/useAction';
import { XYPlot } from '../../../plots/XYPlot';
import { saveFile } from '../../../saveFile';
import type { Analysed } from './AnalyseFile';
import { ImportDialog } from './ImportDialog';
import { readingQuery } from './ReadingOptions';
import { Remarks } from './Remarks';

const SIGNALS = [
  { key: 'voltage_v', label: 'Voltage', unit: 'V', colour: 'voltage', minSpan: 0.01 },
  { key: 'current_a', label: 'Current', unit: 'A', colour: 'current', minSpan: 0 },
  { key: 'temperature_c', label: 'Temperature', unit: '°C', colour: 'temperature', minSpan: 1 },
] as const;

const RANGES = [...SIGNALS, { key: 'frequency_hz', label: 'Frequency', unit: 'Hz' }];

function Preview({ preview }: { preview: SeriesAnalysis['preview'] }) {
  const plots = useMemo(() => {
    const span_s = (preview.time_s.at(-1) ?? 0) - (preview.time_s[0] ?? 0);
    const [unit, unit_s] = span_s > 4 * 86_400 ? ['days', 86_400] : span_s > 7200 ? ['h', 3600] : ['s', 1];
    const x = preview.time_s.map((time_s) => time_s / unit_s);
    return SIGNALS.filter(({ key }) => preview[key].min.some((value) => value !== null)).map(
      ({ key, colour, ...y }) => {
        const { min, max } = preview[key];
        const middle = min.map((low, index) => (low === null ? null : (low + (max[index] ?? low)) / 2));
        return {
          x: { label: 'Time', unit },
          y,
          traces: [{ label: y.label, colour, x, y: middle, low: min, high: max }],
        };
      },
    );
  }, [preview]);
  return (
    <div>
      {plots.map((plot) => (
        <XYPlot key={plot.y.label} label="Preview" {...plot} height_px={150} />
      ))}
      <p class="muted small">Check the sign here: positive current must charge the cell, and so raise its voltage.</p>
    </div>
  );
}

export function Recognised({ file, reading, analysis: { file: found, series } }: Analysed) {
  const [importing, setImporting] = useState(false);
  const { busy, error, perform } = useAction();
  const convert = () =>
    perform(async () => {
      saveFile(
        await request('POST /files/convert', { file, query: readingQuery(file, reading) }),
        `${file.name.replace(/(\.\w+)?(\.gz)?$/, '')}.bdf.csv`,
      );
    });
  const tools = (
    <>
      <Button icon="download" busy={busy} onClick={convert}>
        Download as standard CSV
      </Button>
      {series && (
        <Button icon="plus" needs="operator" onClick={() => setImporting(true)}>
          Store as a run
        </Button>
      )}
    </>
  );
  const { time_s } = found.ranges;
  const kind = `${series ? 'Time series' : 'Impedance spectrum'}, ${found.rows.toLocaleString('en')} rows`;
  return (
    <Card title="What was recognised" tools={tools} padded>
      <ErrorNotice error={error} />
      <dl class="readouts health-recognised">
        <Readout label="Format" value={found.format} detail={kind} />
        {time_s && <Readout label="Duration" value={duration(time_s.max - time_s.min)} />}
        {RANGES.map(({ key, label, unit }) => {
          const range = found.ranges[key];
          return (
            range && (
              <Readout
                key={key}
                label={label}
                value={`${significant(range.min, 3)} to ${significant(range.max, 3)}`}
                unit={unit}
              />
            )
          );
        })}
      </dl>
      <Remarks tone="warning" notes={found.warnings} />
      <Remarks tone="neutral" notes={found.notes} />
      {series && <Preview preview={series.preview} />}
      {importing && <ImportDialog file={file} reading={reading} onClose={() => setImporting(false)} />}
    </Card>
  );
}
