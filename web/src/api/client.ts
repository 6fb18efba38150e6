import type {
  BenchEvent, Chamber, Channel, Checkpoint, Estimate, Gap, Outlook, Run, Series, Status, TimeRange, Validation,
} from './types';

const BASE = '/api/v1';
const TIMEOUT_MS = 15_000;
/** The longest list that the daemon gives in one reply. */
export const MAX_ROWS = 10_000;

export class ApiError extends Error {
  /** `status` is 0 when no reply came. */
  constructor(readonly status: number, message: string) {
    super(message);
  }
}

export function toApiError(error: unknown): ApiError {
  return error instanceof ApiError ? error : new ApiError(0, 'The daemon does not answer.');
}

/** Fires `expired` whenever the daemon turns the session's cookie down. */
export const sessionEvents = new EventTarget();

async function request<T>(path: string, init: RequestInit = {}): Promise<T> {
  const response = await fetch(BASE + path, { ...init, cache: 'no-store', signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (response.ok) return (await response.json()) as T;
  if (response.status === 401 && path !== '/login') sessionEvents.dispatchEvent(new Event('expired'));
  // A proxy in between may answer with something other than problem details.
  const problem = (await response.json().catch(() => ({}))) as { title?: string; detail?: string };
  throw new ApiError(response.status, problem.detail ?? problem.title ?? `HTTP status ${response.status}`);
}

function get<T>(path: string, query: Record<string, string | number> = {}): Promise<T> {
  const search = new URLSearchParams(Object.entries(query).map(([key, value]) => [key, String(value)])).toString();
  return request(search ? `${path}?${search}` : path);
}

function post<T = unknown>(path: string, body: object = {}): Promise<T> {
  return request(path, { method: 'POST', headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(body) });
}

export const api = {
  login: (token: string) => post('/login', { token }),
  logout: () => post('/logout'),
  status: () => get<Status>('/status'),
  channels: () => get<Channel[]>('/channels'),
  clearFault: (channel: string) => post(`/channels/${encodeURIComponent(channel)}/clear`),
  emergencyStop: () => post('/emergency-stop'),
  chambers: () => get<Chamber[]>('/chambers'),
  newestEvents: (limit: number) => get<BenchEvent[]>('/events', { order: 'desc', limit }),
  runs: (limit: number) => get<Run[]>('/runs', { limit }),
  run: (id: number) => get<Run>(`/runs/${id}`),
  steer: (id: number, command: 'pause' | 'resume' | 'stop') => post<Run>(`/runs/${id}/${command}`),
  series: (id: number, range: TimeRange, points: number) => get<Series>(`/runs/${id}/series`, { ...range, points }),
  gaps: (id: number) => get<Gap[]>(`/runs/${id}/gaps`, { order: 'desc', limit: MAX_ROWS }),
  newestRunEvents: (id: number, limit: number) => get<BenchEvent[]>(`/runs/${id}/events`, { order: 'desc', limit }),
  newestEstimates: (id: number) => get<Estimate[]>(`/runs/${id}/estimates`, { order: 'desc', limit: MAX_ROWS }),
  checkpoints: (id: number) => get<Checkpoint[]>(`/runs/${id}/checkpoints`, { limit: MAX_ROWS }),
  validation: (id: number) => get<Validation>(`/runs/${id}/validation`),
  outlook: (id: number) => get<Outlook>(`/runs/${id}/health`),
  exportUrl: (id: number) => `${BASE}/runs/${id}/export`,
  reportUrl: (id: number) => `${BASE}/runs/${id}/report`,
  tableUrl: (id: number, table: string) => `${BASE}/runs/${id}/${table}.csv`,
};
