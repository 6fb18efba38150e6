import { useState } from 'preact/hooks';
import type { DvaResult } from '../../../../contract/diagnosis';
import { Notice } from '../../../components/Notice';
import { Segmented } from '../../../components/Tabs';
import { fixed, significant, withUnit } from '../../../format';
import { type Guide, type PlotAxis, type Trace, XYPlot } from '../../../plots/XYPlot';
import { spoken, times } from '../shared';

export const DVA_EXPLAINED =
  'The slope of the voltage against the state of charge (SOC) peaks where an electrode changes ' +
  'phase. That peak is a landmark: it shifts as the cell ages, or if the counted SOC has drifted.';

/** The knees, outside these, would flatten the rest of the plot. */
const [LOW_PCT, HIGH_PCT] = [20, 92];

const SLOPES = [
  { key: 'bin_averaged', label: 'Bin-averaged', colour: 'ambient', mark: 'dotted' },
  { key: 'signal_filtered', label: 'Signal-filtered', colour: 'series-5', mark: 'line' },
  { key: 'reference', label: 'Reference', colour: 'series-3', mark: 'dashed' },
  { key: 'circuit_corrected', label: 'Circuit-corrected', colour: 'series-1', mark: 'line' },
] as const;

interface View {
  x: PlotAxis;
  y: PlotAxis;
  traces: Trace[];
  guides?: Guide[];
}

function slopeView({ curves, peak_soc_pct }: DvaResult): View {
  const traces = SLOPES.flatMap(({ key, ...look }) => {
    const { soc_pct = [], slope_v_per_pct = [] } = curves[key] ?? {};
    const shown = (_: unknown, index: number) =>
      (soc_pct[index] ?? NaN) >= LOW_PCT && (soc_pct[index] ?? NaN) <= HIGH_PCT;
    const x = soc_pct.filter(shown);
    return x.length > 0 ? [{ ...look, x, y: slope_v_per_pct.filter(shown).map((slope) => times(slope, 1000)) }] : [];
  });
  const guides =
    peak_soc_pct === undefined
      ? []
      : [{ x: peak_soc_pct, label: `Peak at ${fixed(peak_soc_pct, 1)} %`, colour: 'text' }];
  return { x: { label: 'SOC', unit: '%' }, y: { label: 'dV/dSOC', unit: 'mV/%' }, traces, guides };
}

function capacityView({ voltage_v, slope_ah_per_v }: NonNullable<DvaResult['curves']['dq_dv']>): View {
  const traces = [{ label: 'Incremental capacity', x: voltage_v, y: slope_ah_per_v }];
  return { x: { label: 'Voltage', unit: 'V' }, y: { label: 'dQ/dV', unit: 'Ah/V' }, traces };
}

/** The verdict on one charge or discharge, with its curves. */
export function DvaView({ result }: { result: DvaResult }) {
  const [byVoltage, setByVoltage] = useState(false);
  const {
    reliable,
    reason,
    peak_soc_pct,
    soc_correction_pct,
    capacity_ah,
    curves: { dq_dv },
  } = result;
  const view = byVoltage && dq_dv ? capacityView(dq_dv) : slopeView(result);
  const facts = [
    result.from_soc_pct !== null &&
      `From ${fixed(result.from_soc_pct, 0)} to ${withUnit(result.to_soc_pct, 0, '% SOC')}`,
    result.r0_ohm !== null && `ohmic resistance ${significant(1000 * result.r0_ohm, 3)} mΩ`,
    soc_correction_pct !== null && `the reference corrects the SOC by ${fixed(soc_correction_pct, 1)} points`,
    capacity_ah !== null &&
      `capacity ${significant(capacity_ah, 4)} ± ${significant(result.capacity_uncertainty_ah, 2)} Ah`,
  ];
  const kinds = [
    { value: false, label: 'dV/dSOC' },
    { value: true, label: 'dQ/dV' },
  ];
  return (
    <>
      <Notice tone={reliable ? 'good' : 'warning'}>
        <strong>{reliable ? `Reliable peak at ${withUnit(peak_soc_pct, 1, '% SOC')}.` : 'No reliable peak.'}</strong>{' '}
        {spoken(reason)}
      </Notice>
      <div class="health-controls">
        {dq_dv && <Segmented label="Curve" options={kinds} value={byVoltage} onChange={setByVoltage} />}
        <span class="muted small">{facts.filter(Boolean).join(' · ')}</span>
      </div>
      {view.traces.length > 0 && (
        <div class="health-plot">
          <XYPlot label="Differential voltage" {...view} height_px={320} legend />
        </div>
      )}
    </>
  );
}
