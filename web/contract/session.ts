import type { Integer, Nothing } from './common';

/** A viewer reads. An operator also runs tests. An admin also manages access and alerts, and deletes data. */
export type Role = 'viewer' | 'operator' | 'admin';

export interface Identity {
  /** Of the user or the token. */
  name: string;
  role: Role;
  kind: 'user' | 'token';
}

export interface Session {
  /** Null if the request is not signed in. */
  identity: Identity | null;
}

export interface SessionRoutes {
  /** Sign a browser in, which gets a cookie. Repeated failures give 429, with `Retry-After`. */
  'POST /login': { body: { token: string } | { name: string; password: string } | Nothing; reply: Session };
  /** Sign a browser out, and end its session. */
  'POST /logout': { reply: Nothing };
  /** Who the request is signed in as. */
  'GET /session': { reply: Session };
  /** Change one's own password, which ends one's other sessions. */
  'POST /session/password': { body: { current: string; password: string }; reply: { ended_sessions: Integer } };
  /** This document. */
  'GET /openapi.json': { reply: Record<string, unknown> };
}
