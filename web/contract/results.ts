import type { BenchEvent, Integer, Paging, Reading } from './common';
import type { EndOfLifeQuery } from './health';

export type Quantity = 'voltage_v' | 'current_a' | 'temperature_c' | 'ambient_c';

export interface Series extends Record<Quantity, { min: Reading[]; max: Reading[] }> {
  from_s: number;
  to_s: number;
  time_s: number[];
}

/** With no field, the whole run. */
export type TimeRange = { last_s?: number; from_s?: number; to_s?: number };

export interface Gap {
  id: Integer;
  start_s: number;
  end_s: number;
  cause: string;
  estimated_ah: Reading;
}

type Span = Omit<TimeRange, 'last_s'>;

export interface ResultRoutes {
  /** Each step's charge, energy and end. */
  'GET /runs/{id}/steps': { query: Paging; reply: unknown[] };
  /** Each cycle's charge, energy and efficiencies. */
  'GET /runs/{id}/cycles': { query: Paging; reply: unknown[] };
  /** Every operator action, fault and recovery. */
  'GET /runs/{id}/events': { query: Paging; reply: BenchEvent[] };
  /** The times without samples. */
  'GET /runs/{id}/gaps': { query: Paging; reply: Gap[] };
  /** Each version of the protocol, with its parameters, files and cell. */
  'GET /runs/{id}/protocols': { query: Paging; reply: unknown[] };
  /** Minima and maxima over time, for plots. */
  'GET /runs/{id}/series': { query: TimeRange & { points?: Integer }; reply: Series };
  /** What the BMS and the extra thermometers said. */
  'GET /runs/{id}/signals': { query: Span & Omit<Paging, 'order'>; reply: unknown[] };
  /** The samples as BDF CSV. */
  'GET /runs/{id}/export': { query: Span; download: 'text/csv' };
  /** The run's report, as one HTML file. */
  'GET /runs/{id}/report': { query: EndOfLifeQuery; download: 'text/html' };
  /** Each step, as CSV. */
  'GET /runs/{id}/steps.csv': { download: 'text/csv' };
  /** Each cycle, as CSV. */
  'GET /runs/{id}/cycles.csv': { download: 'text/csv' };
  /** Each checkpoint, as CSV. */
  'GET /runs/{id}/checkpoints.csv': { download: 'text/csv' };
  /** Each point of the lab and online spectra, as CSV. */
  'GET /runs/{id}/spectra.csv': { download: 'text/csv' };
  /** Each pulse of the resistance checkpoints, as CSV. */
  'GET /runs/{id}/pulses.csv': { download: 'text/csv' };
  /** Each rest of the OCV checkpoints, as CSV. */
  'GET /runs/{id}/ocv.csv': { download: 'text/csv' };
  /** Each estimate, as CSV. */
  'GET /runs/{id}/estimates.csv': { download: 'text/csv' };
  /** Each peak of dV/dSOC, as CSV. */
  'GET /runs/{id}/dva.csv': { download: 'text/csv' };
  /** Each event, as CSV. */
  'GET /runs/{id}/events.csv': { download: 'text/csv' };
  /** Each gap, as CSV. */
  'GET /runs/{id}/gaps.csv': { download: 'text/csv' };
}
