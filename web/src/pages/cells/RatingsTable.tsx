import type { CellRatings } from '../../../contract/cells';
import { Table } from '../../components/Table';
import { significant, UNKNOWN } from '../../format';
import './cells.css';

const between = (low: number, high: number, unit: string) => (
  <>
    {significant(low, 4)} to{' '}
    <span class="nowrap">
      {significant(high, 4)} {unit}
    </span>
  </>
);

/** A type of cell with its three tiers of limits. */
export function RatingsTable({ ratings }: { ratings: CellRatings }) {
  const { operating, pulse, trip, rated_ah, series, parallel } = ratings;
  const current = (value_a: number) => (
    <>
      {significant(value_a, 3)} A <span class="muted">({significant(value_a / rated_ah, 2)}C)</span>
    </>
  );
  const facts = [
    ratings.description || ratings.name,
    ratings.chemistry,
    series * parallel > 1 && `${series}s${parallel}p`,
    `${significant(rated_ah, 4)} Ah`,
    `${significant(ratings.nominal_voltage_v, 4)} V nominal`,
    ratings.requires_temperature_sensor && 'needs a temperature sensor',
  ];
  return (
    <div class="ratings">
      <p>{facts.filter(Boolean).join(' · ')}</p>
      <Table label="The cell's limits">
        <thead>
          <tr>
            <th>Limit</th>
            <th>Protocols may use</th>
            <th>In pulses</th>
            <th>Trips beyond</th>
          </tr>
        </thead>
        <tbody>
          <tr>
            <th>Voltage</th>
            <td>{between(operating.min_voltage_v, operating.max_voltage_v, 'V')}</td>
            <td>{UNKNOWN}</td>
            <td>{between(trip.min_voltage_v, trip.max_voltage_v, 'V')}</td>
          </tr>
          <tr>
            <th>Charge</th>
            {[operating, pulse, trip].map((tier, index) => (
              <td key={index}>{current(tier.max_charge_a)}</td>
            ))}
          </tr>
          <tr>
            <th>Discharge</th>
            {[operating, pulse, trip].map((tier, index) => (
              <td key={index}>{current(tier.max_discharge_a)}</td>
            ))}
          </tr>
          <tr>
            <th>Temperature</th>
            <td>{between(operating.min_temperature_c, operating.max_temperature_c, '°C')}</td>
            <td>{UNKNOWN}</td>
            <td>{between(trip.min_temperature_c, trip.max_temperature_c, '°C')}</td>
          </tr>
        </tbody>
      </Table>
    </div>
  );
}

export const TYPICAL_LIMITS =
  'Some limits of a built-in type are only typical ones. Check them against the data sheet before you connect a cell.';
