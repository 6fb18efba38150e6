import type { Run } from '../../../contract/runs';
import { request } from '../../api/client';

/** A faulted run is not over: it is paused once its fault is cleared. */
export const isOver = (run: Run) => run.state === 'completed' || run.state === 'stopped';

/** What ended a step, as in "ended by its time". */
export const endedBy = (cause: string) => cause.replaceAll('_', ' ').replace('bms', 'BMS').replace('soc', 'SOC');

export async function latestProtocol(id: number): Promise<unknown> {
  const [latest] = await request('GET /runs/{id}/protocols', { id, query: { order: 'desc', limit: 1 } });
  return JSON.parse(latest?.protocol_text ?? '{}');
}
