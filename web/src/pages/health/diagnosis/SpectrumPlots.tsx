import type { ImpedancePoint, OnlineSpectrum } from '../../../../contract/diagnosis';
import { count, significant } from '../../../format';
import { Legend } from '../../../plots/Legend';
import { type PlotAxis, type Trace, XYPlot } from '../../../plots/XYPlot';

type Point = ImpedancePoint & { uncertainty_ohm?: number | null };

export interface Drawn extends Required<Pick<Trace, 'label' | 'colour' | 'mark'>> {
  points: Point[];
  /** Its points may be anywhere, so they must not set the scale. */
  invalid?: boolean;
}

const FREQUENCY: PlotAxis = { label: 'Frequency', unit: 'Hz', log: true };

const real = ({ re_ohm }: Point) => 1000 * (re_ohm ?? NaN);
const capacitive = ({ im_ohm }: Point) => -1000 * (im_ohm ?? NaN);
const magnitude = (point: Point) => Math.hypot(real(point), capacitive(point));
const phase = (point: Point) => (Math.atan2(-capacitive(point), real(point)) * 180) / Math.PI;
const frequency = ({ frequency_hz }: Point) => frequency_hz;

export function drawnOnline({ points }: OnlineSpectrum): Drawn[] {
  return [
    {
      label: 'Online, invalid',
      colour: 'ambient',
      mark: 'ring',
      points: points.filter(({ valid }) => !valid),
      invalid: true,
    },
    { label: 'Online', colour: 'series-2', mark: 'point', points: points.filter(({ valid }) => valid) },
  ];
}

/** Without the invalid points that lie further from the others than half of their extent. */
function withinScale(spectra: Drawn[]): Drawn[] {
  const sound = spectra.flatMap(({ points, invalid }) => (invalid ? [] : points));
  const bounds = [real, capacitive].map((part) => {
    const values = sound.map(part).filter(Number.isFinite);
    return { part, low: Math.min(...values), high: Math.max(...values) };
  });
  const reach = Math.max(...bounds.map(({ low, high }) => high - low)) / 2;
  const near = (point: Point) =>
    bounds.every(({ part, low, high }) => part(point) >= low - reach && part(point) <= high + reach);
  return spectra.map((spectrum) =>
    spectrum.invalid ? { ...spectrum, points: spectrum.points.filter(near) } : spectrum,
  );
}

function tracesOf(spectra: Drawn[], x: (point: Point) => number, y: (point: Point) => number): Trace[] {
  return spectra.map(({ points, invalid, ...look }) => {
    const doubts = points.map(({ uncertainty_ohm }) => 1000 * (uncertainty_ohm ?? NaN));
    const edge = (sign: number) => points.map((point, index) => y(point) + sign * (doubts[index] ?? NaN));
    const describe = (index: number) =>
      [
        x !== frequency && `${significant(points[index]?.frequency_hz, 3)} Hz`,
        Number.isFinite(doubts[index]) && `± ${significant(doubts[index], 2)} mΩ`,
      ]
        .filter(Boolean)
        .join(' · ');
    return {
      ...look,
      x: points.map(x),
      y: points.map(y),
      describe,
      ...(y === magnitude && !invalid && { low: edge(-1), high: edge(1) }),
    };
  });
}

const invalidIn = (spectra: Drawn[]) =>
  spectra.reduce((sum, { points, invalid }) => sum + (invalid ? points.length : 0), 0);

/** A Nyquist plot with equal axes, beside the two Bode plots. */
export function SpectrumPlots({ spectra: given }: { spectra: Drawn[] }) {
  const spectra = withinScale(given).filter(({ points }) => points.length > 0);
  const invalid = invalidIn(given);
  const hidden = invalid - invalidIn(spectra);
  const bode = { x: FREQUENCY, legend: false, height_px: 180 };
  return (
    <>
      <div class="health-plot health-spectra">
        <XYPlot
          label="Nyquist plot"
          x={{ label: 'Real part', unit: 'mΩ' }}
          y={{ label: '−Imaginary part', unit: 'mΩ' }}
          traces={tracesOf(spectra, real, capacitive)}
          equalAxes
          legend={false}
          height_px={300}
        />
        <div>
          <XYPlot
            {...bode}
            label="Bode plot"
            y={{ label: 'Magnitude', unit: 'mΩ' }}
            traces={tracesOf(spectra, frequency, magnitude)}
          />
          <XYPlot
            {...bode}
            label="Bode plot"
            y={{ label: 'Phase', unit: '°' }}
            traces={tracesOf(spectra, frequency, phase)}
          />
        </div>
      </div>
      <Legend entries={spectra.map(({ label, colour, mark }) => ({ label, colour, mark }))} />
      <p class="caption">
        In the Nyquist plot, frequency falls from left to right. A whole spectrum goes from the ohmic resistance,
        through the arc of the electrodes' reactions, to the rising tail of diffusion; a slowly sampled load shows only
        the tail. Ageing moves it all to the right.
        {invalid > 0 && ` The load did not give a trustworthy value at ${count(invalid, 'point')}, which nothing uses`}
        {invalid > 0 && (hidden > 0 ? ` (${hidden} off the scale).` : '.')}
      </p>
    </>
  );
}
