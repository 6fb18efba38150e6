import type { BenchEvent, Integer, Paging, Reading } from './common';

export type RunState = 'queued' | 'running' | 'paused' | 'completed' | 'stopped' | 'faulted';

export interface Run {
  id: Integer;
  name: string;
  channel: string;
  source: 'instrument' | 'simulated' | 'replay';
  cell: string;
  cell_id: string;
  rated_ah: Reading;
  state: RunState;
  reason: string;
  waiting_for: string;
  cycles: Integer;
  duration_s: number;
  sample_count: Integer;
  created_utc_s: number;
  start_at_utc_s: Reading;
  software_version: string;
}

export interface RunFilter {
  /** `unfinished` is neither completed nor stopped. */
  state?: RunState | 'unfinished' | 'any';
  channel?: string;
  /** A cell type's name, or a registered cell's id. */
  cell?: string;
  /** The run's id, or a part of its name, cell or reason. The case of A to Z does not matter. */
  text?: string;
}

export type CheckpointKind = 'capacity' | 'resistance' | 'ocv' | 'eis';

/** Where a run stands in its protocol, as of its last commit. */
export interface Position {
  /** Of the protocol in force; 0 for a replayed file, which has none. */
  version: Integer;
  /** Each one's value, with its unit. */
  parameters: Record<string, string>;
  /** Those that can be asked for. */
  checkpoint_kinds: CheckpointKind[];
  /**
   * Paths into the protocol, such as `steps[2].steps[0]`: the calls and the values of `for` loops that lead to the
   * present step, then that step. Empty before the start and after the end.
   */
  trail: string[];
  /** The `repeat` loops around the step, outermost first. `pass` counts from 1. */
  repeats: { path: string; pass: Reading; count: Reading }[];
  pauses_at_step_end: boolean;
  /** The kind that has been asked for and has not begun; otherwise empty. */
  requested_checkpoint: string;
  /** While this is true, `trail` is the place that the run comes back to. */
  in_requested_checkpoint: boolean;
}

export interface RunRoutes {
  /** Runs, newest first. */
  'GET /runs': { query: Paging & RunFilter; reply: Run[] };
  /** A run's state, and what it waits for. */
  'GET /runs/{id}': { reply: Run };
  /** Pause a run, now or at the end of its step. */
  'POST /runs/{id}/pause': { body: { when?: 'now' | 'step_end' }; reply: Run };
  /** Resume a paused run, or call off a pause at the step's end. */
  'POST /runs/{id}/resume': { reply: Run };
  /** End a run for good. */
  'POST /runs/{id}/stop': { reply: Run };
  /** End the step in progress. */
  'POST /runs/{id}/skip': { reply: Run };
  /** Take a checkpoint. */
  'POST /runs/{id}/checkpoint': {
    body: { kind?: CheckpointKind; when?: 'now' | 'step_end' };
    reply: Run;
  };
  /** Change parameters, or the steps still to come. */
  'POST /runs/{id}/amend': { body: { protocol?: unknown; parameters?: Record<string, unknown> }; reply: Run };
  /** The run's place in its protocol. */
  'GET /runs/{id}/position': { reply: Position };
  /**
   * Add a note of at most 2,000 characters to the run's log. It is an event of the kind `operator_note`, whose details
   * are `author` and `text`. `time_s` is the run time that it is about: by default now, or none if the run is over.
   */
  'POST /runs/{id}/notes': { body: { text: string; time_s?: number }; status: 201; reply: BenchEvent };
  /** The whole run as one file. */
  'GET /runs/{id}/archive': { download: 'application/octet-stream' };
  /** Restore the archive that is the body, as a new run. */
  'POST /archives': { upload: true; status: 201; reply: Run & { warnings: string[] } };
  /** Delete a run that is over, for good. `confirm` repeats its id. */
  'DELETE /runs/{id}': { query: { confirm: Integer }; reply: { id: Integer; freed_bytes: Integer } };
}
