import type { BenchEvent, Integer, Paging, Reading } from './common';

export interface Status {
  name: string;
  version: string;
  /** The daemon's clock, as Unix time. */
  utc_s: number;
  /** Of that clock, against real time. */
  speed: number;
  /** Why runs are paused for want of a place to record; empty while there is one. */
  storage_obstacle: string;
}

export type ChannelState = 'idle' | 'offline' | 'faulted' | 'queued' | 'running' | 'paused';

export interface Fault {
  code: string;
  message: string;
  utc_s: number;
}

/** Positive current charges. */
export interface Sample {
  time_s: Reading;
  utc_s: number;
  voltage_v: Reading;
  current_a: Reading;
  temperature_c: Reading;
  ambient_c: Reading;
}

export interface Channel {
  name: string;
  state: ChannelState;
  simulated: boolean;
  chamber: string | null;
  instrument: { model: string; serial: string; watchdog: 'none' | 'declared' | 'armed'; min_sample_period_s: Reading };
  /** Empty while the cycler answers. */
  link_error: string;
  output_verified_off: boolean;
  fault: Fault | null;
  /** Standing ones. */
  warnings: string[];
  sample: Sample | null;
  run_id: Integer | null;
  /** The current run's name, cell type and registered cell; empty without one. */
  run_name: string;
  cell: string;
  cell_id: string;
  /** The runs that wait behind it. */
  queue: Integer[];
  waiting_for: string;
  step: { number: Integer; cycle: Integer; type: string; text: string; path: string; duration_s: Reading } | null;
  soc_pct: Reading;
  /** Of the time that the run takes, without its pauses. Null while that is not known. */
  progress_pct: Reading;
  /** From a dry run, corrected by the pace of the run's own cell. Null while it is paused, or cannot be known. */
  expected_end_utc_s: Reading;
  /** The cell's aging may end the run sooner, and its progress may be more. */
  expected_end_is_bound: boolean;
  /** Why the end is not known, or what it hangs on; otherwise empty. */
  expected_end_note: string;
  /** The protocol's variables. */
  variables: Record<string, Reading>;
  /** The latest from its BMS and extra thermometers. */
  signals: Record<string, Reading>;
}

export interface Chamber {
  name: string;
  model: string;
  air_c: Reading;
  target_c: Reading;
  steady: boolean;
  link_error: string;
  /** Channels. */
  occupants: string[];
  /** The channels whose faults keep it off. */
  stopped_by: string[];
}

export interface Device {
  name: string;
  driver: string;
  simulated: boolean;
  /** What channels use it as, such as `cycler` or `bms`. */
  uses: string[];
  channels: string[];
  /** `untried` until it is first spoken to, which for an EIS meter or a relay may be its first measurement. */
  state: 'ok' | 'down' | 'untried';
  error: string;
  down_since_utc_s: Reading;
  /** Times that its link was lost since the daemon started. */
  outages: Integer;
}

/** The data of a `rack` event of `GET /live`. */
export interface RackFrame {
  status: Status;
  channels: Channel[];
  chambers: Chamber[];
  devices: Device[];
}

export interface RackRoutes {
  /** The daemon's name, version and clock, and whether it can record. */
  'GET /status': { reply: Status };
  /** The state and latest sample of each channel. */
  'GET /channels': { reply: Channel[] };
  /** One channel. */
  'GET /channels/{name}': { reply: Channel };
  /** Acknowledge and clear the channel's fault. Its run is then paused. */
  'POST /channels/{name}/clear': { reply: Channel };
  /** Switch every output and chamber off, and latch a fault on every channel. */
  'POST /emergency-stop': { reply: Channel[] };
  /** Each chamber's temperature and occupants. */
  'GET /chambers': { reply: Chamber[] };
  /** Each instrument, and whether it answers. */
  'GET /devices': { reply: Device[] };
  /** The event log of the whole rack. `severity` is the least that is wanted. */
  'GET /events': { query: Paging & { severity?: BenchEvent['severity'] }; reply: BenchEvent[] };
  /**
   * Live data as server-sent events. `rack` comes each second, and at once when something has happened; a slow reader
   * skips some. `event` comes for each entry of the log, and none is skipped: they go on from `Last-Event-ID`, or
   * `after`, or else from now. `channel` keeps only that channel, its events and those of the daemon. The stream ends
   * with the session or token.
   */
  'GET /live': { query: { after?: Integer; channel?: string }; events: { rack: RackFrame; event: BenchEvent } };
}
