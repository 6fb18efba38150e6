import { Store, useStore } from './store';

const ROLES = ['viewer', 'operator', 'admin'] as const;
export type Role = (typeof ROLES)[number];

export const signedInRole = new Store<Role>('admin');

/** Whether whoever is signed in has at least this role. */
export function useCan(role: Role): boolean {
  return ROLES.indexOf(useStore(signedInRole)) >= ROLES.indexOf(role);
}
