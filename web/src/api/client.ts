// Every request of the UI goes through here, and can only name a route of the contract.
import type { InputProblem, Problem } from '../../contract/common';
import type { Routes } from '../../contract/index';
import { GaveWay, rightOfWay, untilWayIsNeeded } from './rightOfWay';

const BASE = '/api/v1';
const TIMEOUT_MS = 15_000;
const UPLOAD_TIMEOUT_MS = 600_000;

type RouteName = keyof Routes;
export type Reply<R extends RouteName> = Routes[R] extends { reply: infer Value } ? Value : Blob;

/** `id` is what stands at the route's `{id}` or `{name}`. */
type Address<R extends RouteName> = (R extends `${string}{${string}` ? { id: string | number } : unknown) &
  (Routes[R] extends { query: infer Query } ? { query?: Query } : unknown);

type RequestOptions<R extends RouteName> = Address<R> &
  (Routes[R] extends { body: infer Body } ? { body: Body } : unknown) &
  (Routes[R] extends { upload: true } ? { file: Blob } : unknown) &
  (Routes[R] extends { idempotent: true } ? { idempotencyKey?: string } : unknown) &
  { signal?: AbortSignal; timeoutMs?: number };

type Optional<Options> = object extends Options ? [options?: Options] : [options: Options];

interface AnyOptions {
  id?: string | number;
  query?: Record<string, string | number | boolean | undefined>;
  body?: unknown;
  file?: Blob;
  idempotencyKey?: string;
  signal?: AbortSignal;
  timeoutMs?: number;
}

export class ApiError extends Error {
  /** `status` is 0 when no reply came. */
  constructor(
    readonly status: number,
    message: string,
    readonly problems: InputProblem[] = [],
    readonly retryAfter_s = 0,
  ) {
    super(message);
  }
}

export function toApiError(error: unknown): ApiError {
  if (error instanceof ApiError) return error;
  return new ApiError(0, error instanceof GaveWay ? error.message : 'The daemon does not answer.');
}

/** Joins the client to the session, which is built on it. */
export const sessionGate = {
  /** While it is closed, a page that waits behind the sign-in form sends nothing. */
  open: true,
  /** Told of each 401 and 403. */
  onRefusal: (): void => undefined,
};

const NEEDS_NO_SESSION: RouteName[] = ['POST /login', 'GET /session'];

function urlOf(route: string, { id = '', query = {} }: AnyOptions): string {
  const path = route.slice(route.indexOf(' ') + 1).replace(/\{\w+\}/, () => encodeURIComponent(id));
  const search = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) if (value !== undefined) search.set(name, String(value));
  return BASE + path + (search.size > 0 ? `?${search.toString()}` : '');
}

/** For a download or a stream of events. */
export function linkTo<R extends RouteName & `GET ${string}`>(route: R, ...[address]: Optional<Address<R>>): string {
  return urlOf(route, address ?? {});
}

/** Throws ApiError if the daemon refuses. A download comes as a Blob. */
export async function request<R extends RouteName>(
  route: R, ...[given]: Optional<RequestOptions<R>>
): Promise<Reply<R>> {
  const options: AnyOptions = given ?? {};
  const { body, file, idempotencyKey, signal, timeoutMs = file ? UPLOAD_TIMEOUT_MS : TIMEOUT_MS } = options;
  const headers = new Headers();
  if (body !== undefined) headers.set('Content-Type', 'application/json');
  if (file) headers.set('Content-Type', 'application/octet-stream');
  if (idempotencyKey) headers.set('Idempotency-Key', idempotencyKey);
  const needsSession = !NEEDS_NO_SESSION.includes(route);
  if (needsSession && !sessionGate.open) throw new ApiError(401, 'Sign in to go on.');
  const isEmergency = route === 'POST /emergency-stop';
  const signals = [AbortSignal.timeout(timeoutMs), signal, isEmergency ? undefined : untilWayIsNeeded()];
  const answer = fetch(urlOf(route, options), {
    method: route.slice(0, route.indexOf(' ')),
    headers,
    body: file ?? (body === undefined ? null : JSON.stringify(body)),
    cache: 'no-store',
    priority: isEmergency ? 'high' : 'auto',
    signal: AbortSignal.any(signals.filter((one) => one !== undefined)),
  });
  const response = await (isEmergency ? rightOfWay(answer) : answer);
  if (response.ok) {
    const isData = response.headers.get('Content-Type') === 'application/json';
    const isDownload = !isData || response.headers.has('Content-Disposition');
    return (await (isDownload ? response.blob() : response.json())) as Reply<R>;
  }
  if (needsSession && [401, 403].includes(response.status)) sessionGate.onRefusal();
  // A proxy in between may answer with something other than problem details.
  const problem = (await response.json().catch(() => ({}))) as Partial<Problem>;
  const message = problem.detail ?? problem.title ?? `HTTP status ${response.status}`;
  throw new ApiError(response.status, message, problem.errors, Number(response.headers.get('Retry-After')) || 0);
}
