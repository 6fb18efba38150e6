import type { ProtocolChoice } from './protocols';
import type { Run } from './runs';

export interface RunRequest extends ProtocolChoice {
  channel: string;
  /** A built-in type's name, or a definition. */
  cell?: unknown;
  cell_id?: string;
  parameters?: Record<string, unknown>;
  name?: string;
  /** ISO 8601 with a zone, or Unix time. */
  start_at?: string | number;
}

export interface StartRoutes {
  /** Start or queue a run. With an `Idempotency-Key`, repeating the request gives the same run. */
  'POST /runs': { body: RunRequest; idempotent: true; status: 201; reply: Run };
  /** Check and dry-run what `POST /runs` would start. */
  'POST /check': { body: RunRequest; reply: unknown };
}
