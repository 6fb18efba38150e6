import { api } from '../api/client';
import type { Channel, Status } from '../api/types';
import { LIVE_PERIOD_MS, type Polled, usePoll } from './usePoll';

/** In real seconds: a fast clock stretches it. */
const STALE_AFTER_S = 10;

export interface Rack {
  status: Status;
  channels: Channel[];
}

async function loadRack(): Promise<Rack> {
  // In this order, so that a slow reply cannot make the samples look old.
  const status = await api.status();
  return { status, channels: await api.channels() };
}

/** What every page needs live. */
export const useRack = (): Polled<Rack> => usePoll(loadRack, LIVE_PERIOD_MS);

export const staleAfter_s = (status: Status) => STALE_AFTER_S * Math.max(1, status.speed);

/** The age of a sample that is too old to trust, by the daemon's clock; otherwise null. */
export function staleAge_s({ sample, instrument, link_error }: Channel, status: Status): number | null {
  if (!sample) return null;
  const age_s = status.utc_s - sample.utc_s;
  const allowed_s = staleAfter_s(status) + 2 * (instrument.min_sample_period_s ?? 0);
  return link_error || age_s > allowed_s ? age_s : null;
}
