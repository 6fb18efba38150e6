import type { Channel, Status } from '../../../contract/rack';
import { duration, sentence, stepText } from '../../format';

/** Such as "ch1, ch2, ch3 and 40 more". */
export function listed(names: string[], most = 6): string {
  return names.length > most
    ? `${names.slice(0, most - 1).join(', ')} and ${names.length - most + 1} more`
    : names.join(', ');
}

/** A run whose cycler is out of reach must not look green from across the lab. */
export const shownState = ({ state, link_error }: Channel) => (link_error && state === 'running' ? 'offline' : state);

export const runName = ({ run_name, run_id }: Channel) => run_name || `Run ${run_id ?? ''}`;
export const cellName = ({ cell, cell_id }: Channel) => (cell_id ? `${cell_id} (${cell})` : cell);

/** Why it stands still, or else its step. */
export function activity({ fault, link_error, waiting_for, step }: Channel): string {
  if (fault) return sentence(fault.message);
  if (link_error) return `No link: ${link_error}`;
  if (waiting_for) return `Waiting for ${waiting_for}`;
  return step ? stepText(step) : '';
}

/** By the daemon's clock. Null if the end is not known. */
export function timeLeft({ expected_end_utc_s: end_s, expected_end_is_bound }: Channel, status: Status): string | null {
  return end_s === null ? null : `${expected_end_is_bound ? 'at most' : 'about'} ${duration(end_s - status.utc_s)}`;
}
