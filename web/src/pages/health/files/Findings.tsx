import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import type { LabSpectrum } from '../../../../contract/diagnosis';
import type { FileAnalysis, Finding } from '../../../../contract/files';
import type { Prediction } from '../../../../contract/models';
import { SelectField } from '../../../components/Field';
import { Card } from '../../../components/Panel';
import { Readout } from '../../../components/Readout';
import { withUnit } from '../../../format';
import { type Trace, XYPlot } from '../../../plots/XYPlot';
import { AGE_AXES, SOH_AXIS } from '../capacity/fade';
import { DVA_EXPLAINED, DvaView } from '../diagnosis/DvaView';
import { LabSpectrumView } from '../diagnosis/LabSpectrumView';
import { OnlineWindows } from '../diagnosis/OnlineWindows';
import { interval, Lead, spoken } from '../shared';
import { Remarks } from './Remarks';
import { IndicatorList, WaveletTable } from './VoltageFeatures';

interface Props<Result> {
  title: string;
  lead: string;
  finding: Finding<Result>;
  children: (result: Result) => ComponentChildren;
}

function FindingCard<Result>({ title, lead, finding: { result, notes }, children }: Props<Result>) {
  return (
    <Card title={title}>
      {result === null ? (
        <Lead>No result: {notes.join('; ')}.</Lead>
      ) : (
        <>
          <Lead>{lead}</Lead>
          <Remarks tone="info" notes={notes.map(spoken)} />
          {children(result)}
        </>
      )}
    </Card>
  );
}

function Predictions({ cycles }: { cycles: Prediction[] }) {
  const last = cycles.at(-1);
  const place = (rows: Prediction[]) => ({ x: rows.map(({ cycle }) => cycle), y: rows.map(({ soh_pct }) => soh_pct) });
  const strange = cycles.filter(({ out_of_range }) => out_of_range);
  const traces: Trace[] = [
    {
      label: 'Estimate',
      ...place(cycles),
      low: cycles.map(({ low_pct }) => low_pct),
      high: cycles.map(({ high_pct }) => high_pct),
    },
    {
      label: 'Unlike the training data',
      colour: 'warning',
      mark: 'ring',
      ...place(strange),
      unlisted: strange.length === 0,
    },
  ];
  return (
    last && (
      <>
        <dl class="readouts health-readouts">
          <Readout
            label={`In cycle ${last.cycle}`}
            value={last.soh_pct}
            decimals={1}
            unit="% of rated"
            detail={`90 % interval: ${interval(last.low_pct, last.high_pct, 1)}`}
          />
          <Readout label="Capacity" value={last.capacity_ah} decimals={3} unit="Ah" detail={spoken(last.note)} />
        </dl>
        {cycles.length > 1 && (
          <div class="health-plot">
            <XYPlot label="Estimated health" x={AGE_AXES.cycles} y={SOH_AXIS} traces={traces} />
          </div>
        )}
      </>
    )
  );
}

function Sweeps({ sweeps }: { sweeps: LabSpectrum[] }) {
  const [index, setIndex] = useState(0);
  const options = sweeps.map(({ soc_pct }, value) => ({
    value,
    label: `Sweep ${value + 1}${soc_pct === null ? '' : `, ${withUnit(soc_pct, 0, '% SOC')}`}`,
  }));
  const lab = sweeps[index];
  return (
    <>
      {sweeps.length > 1 && (
        <div class="health-controls">
          <SelectField hideLabel label="Sweep" options={options} value={index} onChange={setIndex} />
        </div>
      )}
      {lab && <LabSpectrumView lab={lab} />}
    </>
  );
}

const FINGERPRINT =
  'They give no health by themselves: compare them with the same cell under the same load when it was new.';

export function Findings({ analysis: { series, sweeps } }: { analysis: FileAnalysis }) {
  return (
    <>
      {sweeps && (
        <FindingCard
          title="Impedance"
          lead="A circuit is fitted to each sweep, and a check says whether the cell held still while it was measured."
          finding={sweeps}
        >
          {(result) => <Sweeps sweeps={result} />}
        </FindingCard>
      )}
      {series && (
        <>
          <FindingCard
            title="State of health by a model"
            lead="The model's estimate for each cycle, with its 90 % interval."
            finding={series.model}
          >
            {(result) => <Predictions cycles={result} />}
          </FindingCard>
          <FindingCard
            title="Online impedance"
            lead="The impedance, worked out from how the voltage follows the load, window by window."
            finding={series.eis}
          >
            {(result) => <OnlineWindows windows={result} />}
          </FindingCard>
          <FindingCard
            title="Differential voltage analysis"
            lead={`${DVA_EXPLAINED} This is the file's widest charge or discharge.`}
            finding={series.dva}
          >
            {(result) => <DvaView result={result} />}
          </FindingCard>
          <div class="columns even">
            <FindingCard
              title="Wavelet energies (DWT)"
              lead={`How much the voltage moves at each pace. ${FINGERPRINT}`}
              finding={series.dwt}
            >
              {(result) => <WaveletTable energies={result} />}
            </FindingCard>
            <FindingCard
              title="Indicators"
              lead={`Statistics of the voltage that drift with age. ${FINGERPRINT}`}
              finding={series.indicators}
            >
              {(result) => <IndicatorList values={result} />}
            </FindingCard>
          </div>
        </>
      )}
    </>
  );
}
