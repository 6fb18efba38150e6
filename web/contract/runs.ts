import type { Integer, Paging, Reading } from './common';

export type RunState = 'queued' | 'running' | 'paused' | 'completed' | 'stopped' | 'faulted';

export interface Run {
  id: number;
  name: string;
  channel: string;
  source: 'instrument' | 'simulated' | 'replay';
  cell: string;
  cell_id: string;
  rated_ah: Reading;
  state: RunState;
  reason: string;
  waiting_for: string;
  cycles: number;
  duration_s: number;
  sample_count: number;
  created_utc_s: number;
  start_at_utc_s: Reading;
  software_version: string;
}

export interface RunRoutes {
  /** Runs, newest first. */
  'GET /runs': { query: Paging; reply: Run[] };
  /** A run's state, and what it waits for. */
  'GET /runs/{id}': { reply: Run };
  /** Pause a run, now or at the end of its step. */
  'POST /runs/{id}/pause': { body: { when?: 'now' | 'step_end' }; reply: Run };
  /** Resume a paused run. */
  'POST /runs/{id}/resume': { reply: Run };
  /** End a run for good. */
  'POST /runs/{id}/stop': { reply: Run };
  /** End the step in progress. */
  'POST /runs/{id}/skip': { reply: Run };
  /** Take a checkpoint. */
  'POST /runs/{id}/checkpoint': {
    body: { kind?: 'capacity' | 'resistance' | 'ocv' | 'eis'; when?: 'now' | 'step_end' };
    reply: Run;
  };
  /** Change parameters, or the steps still to come. */
  'POST /runs/{id}/amend': { body: { protocol?: unknown; parameters?: Record<string, unknown> }; reply: Run };
  /** The whole run as one file. */
  'GET /runs/{id}/archive': { download: 'application/octet-stream' };
  /** Restore the archive that is the body, as a new run. */
  'POST /archives': { upload: true; status: 201; reply: Run & { warnings: string[] } };
  /** Delete a run that is over, for good. `confirm` repeats its id. */
  'DELETE /runs/{id}': { query: { confirm: Integer }; reply: { id: Integer; freed_bytes: Integer } };
}
