// The API's shapes are written once, in this folder. The UI is type-checked against them, and openapi.mjs turns them
// and their doc comments into /openapi.json.

/** @asType integer */
export type Integer = number;

/** A number that the daemon may not know. */
export type Reading = number | null;

/** An object without fields. */
export type Nothing = Record<string, never>;

export interface Paging {
  /** Go on from the row with this key: its `id`, `number`, `cycle`, `step` or `version`. */
  after?: Integer;
  /** At most 10,000, which is the default. */
  limit?: Integer;
  order?: 'asc' | 'desc';
}

/** One thing that is wrong with a request or a file. */
export interface InputProblem {
  source: string;
  /** Zero if it has none. */
  line: Integer;
  path: string;
  cause: string;
  fix: string;
}

/** RFC 9457 problem details. */
export interface Problem {
  type: string;
  title: string;
  status: Integer;
  detail: string;
  /** With status 400, unless the request is not HTTP. */
  errors?: InputProblem[];
}

export interface BenchEvent {
  id: Integer;
  run_id: Integer | null;
  /** A channel or a device; empty for the daemon itself. */
  source: string;
  utc_s: number;
  /** Since the run's start. */
  time_s: Reading;
  severity: 'info' | 'warning' | 'alarm';
  kind: string;
  message: string;
  details: unknown;
}
