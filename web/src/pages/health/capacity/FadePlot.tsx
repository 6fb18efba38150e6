import { useMemo } from 'preact/hooks';
import type { Fade } from '../../../../contract/health';
import { Empty } from '../../../components/Notice';
import { Segmented } from '../../../components/Tabs';
import { type Trace, XYPlot } from '../../../plots/XYPlot';
import { Lead } from '../shared';
import { type Age, AGE_AXES, colourOf, fadeTrace, FUSED, nameOf, SOH_AXIS } from './fade';

interface Props {
  fade: Fade;
  age: Age;
  /** The estimator to show alone; empty for all. */
  only: string;
  onSingleOut: (estimator: string) => void;
}

/** In painting order, so that the fused estimate and the measurements lie on top. */
function tracesOf({ estimators, measured, flagged }: Fade, age: Age, only: string): Trace[] {
  const shown = Object.entries(estimators).filter(([name]) => !only || name === only);
  shown.sort(([a], [b]) => Number(a === FUSED) - Number(b === FUSED));
  return [
    ...shown.map(([name, { points }]) =>
      fadeTrace(points, age, {
        label: nameOf(name),
        colour: colourOf(name),
        banded: name === (only || FUSED),
        intervalMayClip: !only,
      }),
    ),
    fadeTrace(flagged.points, age, { label: 'Flagged measurement', colour: 'warning', mark: 'ring' }),
    fadeTrace(measured.points, age, { label: 'Measured', colour: 'text', mark: 'point' }),
  ].filter(({ x }) => x.length > 0);
}

export function FadePlot({ fade, age, only: wanted, onSingleOut }: Props) {
  const names = Object.keys(fade.estimators).sort((a, b) => Number(b === FUSED) - Number(a === FUSED));
  const only = names.includes(wanted) ? wanted : '';
  const traces = useMemo(() => tracesOf(fade, age, only), [fade, age, only]);
  if (traces.length === 0) {
    return (
      <Empty title="Nothing to plot yet">
        Estimates come from charges and drive cycles, and measurements from capacity checkpoints.
      </Empty>
    );
  }
  const options = [{ value: '', label: 'All' }, ...names.map((value) => ({ value, label: nameOf(value) }))];
  const thinned = Object.values(fade.estimators).some(({ count, points }) => count > points.length);
  return (
    <>
      <Lead>
        {names.length === 0
          ? 'Dots are measured capacities. No estimator has given a figure yet; their table says why.'
          : 'Dots are measured capacities, and lines are estimates made without measuring: ' +
            'a good line runs into the next dot. ' +
            `The band is the 90 % interval of ${only && only !== FUSED ? only : 'the fused estimate'}.`}
        {names.length > 0 && !only && ' Single out an estimator to see all of its interval.'}
        {thinned && ' Long lines are thinned, and keep their peaks and dips.'}
      </Lead>
      <div class="health-controls">
        {names.length > 0 && (
          <Segmented label="Single out an estimator" options={options} value={only} onChange={onSingleOut} />
        )}
      </div>
      <div class="health-plot">
        <XYPlot label="State of health" x={AGE_AXES[age]} y={SOH_AXIS} traces={traces} height_px={340} legend />
      </div>
    </>
  );
}
