import { useMemo, useState } from 'preact/hooks';
import type { DryRun, DryRunTrace } from '../../../contract/start';
import { SourceTag } from '../../components/Badge';
import { Empty, ErrorNotice, Loading, Notice, NoticeList } from '../../components/Notice';
import { Card } from '../../components/Panel';
import { Readout } from '../../components/Readout';
import { Segmented } from '../../components/Tabs';
import { count, fixed, sentence, significant } from '../../format';
import { LinkedPlots, type LinkedRow } from '../../plots/LinkedPlots';
import type { Checks } from './checks';
import { durationOf, problemText } from './wording';

const SPANS = [
  { value: false, label: 'Whole run' },
  { value: true, label: 'First day' },
];

function Plots({ trace }: { trace: DryRunTrace }) {
  const rows = useMemo(
    (): LinkedRow[] => [
      {
        label: 'Voltage',
        unit: 'V',
        colour: 'voltage',
        values: trace.voltage_v.min,
        upTo: trace.voltage_v.max,
        minSpan: 0.1,
      },
      {
        label: 'Current',
        unit: 'A',
        colour: 'current',
        values: trace.current_a.min,
        upTo: trace.current_a.max,
        minSpan: 0.02,
      },
      {
        label: 'Temperature',
        unit: '°C',
        colour: 'temperature',
        values: trace.temperature_c.min,
        upTo: trace.temperature_c.max,
        minSpan: 4,
      },
    ],
    [trace],
  );
  return <LinkedPlots time_s={trace.time_s} rows={rows} />;
}

function Figures({ run }: { run: DryRun }) {
  return (
    <dl class="readouts">
      <Readout label="Duration" value={durationOf(run)} detail={run.reason || count(run.steps, 'step')} />
      <Readout label="Cycles" value={run.cycles} detail={count(run.checkpoints, 'checkpoint')} />
      <Readout
        label="Charged"
        value={significant(run.charge_ah, 4)}
        unit="Ah"
        detail={`${significant(run.charge_wh, 4)} Wh, up to ${significant(run.peak_charge_a, 3)} A`}
      />
      <Readout
        label="Discharged"
        value={significant(run.discharge_ah, 4)}
        unit="Ah"
        detail={`${significant(run.discharge_wh, 4)} Wh, up to ${significant(run.peak_discharge_a, 3)} A`}
      />
      <Readout label="Voltage" value={`${fixed(run.min_voltage_v, 2)} to ${fixed(run.max_voltage_v, 2)}`} unit="V" />
      <Readout label="Hottest" value={run.max_temperature_c} decimals={1} unit="°C" />
    </dl>
  );
}

/** `channel` is the one that it was checked for; nothing until there is something to check. */
export function DryRunCard({ checks: { compiled, tried }, channel }: { checks: Checks; channel: string | undefined }) {
  const [firstDay, setFirstDay] = useState(false);
  const problems = compiled.result?.problems ?? [];
  const error = compiled.error ?? tried.error;
  const run = channel === undefined || problems.length > 0 || error ? undefined : tried.result;
  const tools = run?.first_day && (
    <Segmented label="Span of the plots" options={SPANS} value={firstDay} onChange={setFirstDay} />
  );
  return (
    <Card
      title="Dry run"
      padded
      stale={run && !tried.isCurrent}
      tools={
        <>
          {tools}
          {run && <SourceTag source="simulated" />}
        </>
      }
    >
      {channel === undefined ? (
        <Empty title="Choose a cell and a protocol">
          The protocol is then tried on a simulated cell, to show what it does and how long it takes. Nothing is
          switched on.
        </Empty>
      ) : error ? (
        <ErrorNotice error={error} />
      ) : problems.length > 0 ? (
        <Notice tone="alarm">
          <strong>It cannot run like this on {channel}.</strong>
          <ul>
            {problems.map((problem, index) => (
              <li key={index}>
                {problem.path && <code>{problem.path}: </code>}
                {problemText(problem)}
              </li>
            ))}
          </ul>
        </Notice>
      ) : !run ? (
        <Loading>Trying it on a simulated cell…</Loading>
      ) : (
        <>
          <Figures run={run} />
          <NoticeList tone="warning" notes={run.warnings.map(sentence)} />
          <Plots trace={(firstDay ? run.first_day : null) ?? run.trace} />
          <p class="muted small">
            On a simulated cell that starts half full, within what {channel} can do. A real cell will differ, and so
            will its aging. It makes {count(run.records, 'record')}, about {significant(run.disk_bytes / 1e6, 2)} MB.
          </p>
        </>
      )}
    </Card>
  );
}
