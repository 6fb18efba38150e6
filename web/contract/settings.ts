import type { BenchEvent, Integer, Paging, Reading } from './common';
import type { Role } from './session';

export interface User {
  id: Integer;
  name: string;
  role: Role;
  created_utc_s: number;
  last_sign_in_utc_s: Reading;
}

export interface NewUser {
  /** 1 to 64 bytes. No two users or tokens have one name, in any letter case. */
  name: string;
  role: Role;
  /** 10 to 1,024 characters. */
  password: string;
}

export interface Token {
  id: Integer;
  name: string;
  role: Role;
  created_utc_s: number;
  created_by: string;
  expires_utc_s: Reading;
  /** To within ten minutes. */
  last_used_utc_s: Reading;
}

export interface NewToken extends Token {
  /** Given only once: the daemon keeps nothing but its hash. */
  secret: string;
}

export interface AuditEntry {
  id: Integer;
  utc_s: number;
  /** The user or token; empty if the request was not signed in. */
  who: string;
  address: string;
  /** The route, such as `POST /runs/{id}/pause`. */
  route: string;
  /** What stood at the route's `{name}`. */
  subject: string;
  status: Integer;
  /** What was done, or why it was refused. */
  detail: string;
}

export interface AlertTarget {
  name: 'webhook' | 'email';
  /** The host alone, since the rest of a URL is often a secret. It is set in the rack file. */
  server: string;
  /** Alarms that it has not taken yet. */
  waiting: Integer;
  /** Of the latest attempt; empty if that worked. */
  error: string;
  /** Since the daemon started. */
  last_sent_utc_s: Reading;
}

export interface Alerts {
  /** Empty if the rack file has no `alerts`: then alarms reach only the UI and the log. */
  targets: AlertTarget[];
  /** Who gets the e-mails. */
  recipients: string[];
  /** False once they have been set through the API. */
  recipients_from_rack: boolean;
  heartbeat: { server: string; period_s: number } | null;
}

export interface SettingsRoutes {
  /** The people who can sign in. */
  'GET /users': { query: Paging; reply: User[] };
  /** Add a user. */
  'POST /users': { body: NewUser; status: 201; reply: User };
  /** Change a user's role, or set a password, which ends their sessions. */
  'PATCH /users/{id}': { body: { role?: Role; password?: string }; reply: User };
  /** Remove a user and end their sessions. */
  'DELETE /users/{id}': { reply: User };
  /** The tokens for programs, apart from the one in `admin.token`. */
  'GET /tokens': { query: Paging; reply: Token[] };
  /** Make a token. */
  'POST /tokens': { body: { name: string; role: Role; expires_in_days?: number }; status: 201; reply: NewToken };
  /** Revoke a token, and end the sessions that were opened with it. */
  'DELETE /tokens/{id}': { reply: Token };
  /** Who changed what, or was refused, newest first. */
  'GET /audit': { query: Paging & { who?: string }; reply: AuditEntry[] };
  /** Where alarms are sent, and how that is going. */
  'GET /alerts': { reply: Alerts };
  /** Set who gets the e-mails. Null goes back to the rack file's list. */
  'PUT /alerts/recipients': { body: { recipients: string[] | null }; reply: Alerts };
  /** Raise a harmless alarm, which goes to every target. */
  'POST /alerts/test': { reply: Pick<BenchEvent, 'message'> };
}
