import type { Identity } from '../../contract/session';
import { request, sessionGate } from '../api/client';
import { Store, useStore } from './store';

interface SessionState {
  /** `expired` keeps the identity, and so the open page, behind the sign-in form. */
  state: 'opening' | 'unreachable' | 'in' | 'expired' | 'out';
  identity: Identity | null;
}

type Credentials = { token: string } | { name: string; password: string };

export const session = new Store<SessionState>({ state: 'opening', identity: null });

/** Goes up with each change, so that an answer from before it is not taken for news. */
let changes = 0;

function become(next: SessionState) {
  if (JSON.stringify(next) === JSON.stringify(session.value)) return;
  changes += 1;
  sessionGate.open = next.state === 'in';
  session.set(next);
}

/** Asks the daemon who is signed in: the cookie is hidden from scripts, and an admin or another tab can change it. */
export async function checkSession() {
  const asked = changes;
  const reply = await request('GET /session').catch(() => undefined);
  if (asked !== changes) return;
  const { state, identity } = session.value;
  if (!reply) become({ state: state === 'opening' ? 'unreachable' : state, identity });
  else if (reply.identity) become({ state: 'in', identity: reply.identity });
  else become({ state: identity ? 'expired' : 'out', identity });
}

sessionGate.onRefusal = () => void checkSession();

export async function signIn(credentials: Credentials) {
  const { identity } = await request('POST /login', { body: credentials });
  become({ state: 'in', identity });
}

export async function signOut() {
  await request('POST /logout');
  become({ state: 'out', identity: null });
}

/** Null until someone has signed in, so never on a page. */
export const useIdentity = () => useStore(session).identity;
