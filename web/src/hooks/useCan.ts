import type { Role } from '../../contract/session';
import { useIdentity } from './useSession';

const RANKS: Record<Role, number> = { viewer: 0, operator: 1, admin: 2 };

/** Whether whoever is signed in has at least this role. */
export function useCan(role: Role): boolean {
  return RANKS[useIdentity()?.role ?? 'viewer'] >= RANKS[role];
}
