import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Channel, RackFrame, Status } from '../../contract/rack';

/** In real seconds: a fast clock stretches it. */
const STALE_AFTER_S = 10;

export interface Rack extends RackFrame {
  /** True while the daemon is silent: the rest is then the last that was heard. */
  stale: boolean;
}

export const RackContext = createContext<Rack | null>(null);

/** The live state of the rack. Its caller is drawn again every second, so call it low in the tree. */
export function useRack(): Rack {
  const rack = useContext(RackContext);
  if (!rack) throw new Error('pages are shown only once the rack is known');
  return rack;
}

export const staleAfter_s = (status: Status) => STALE_AFTER_S * Math.max(1, status.speed);

/** The age of a sample that is too old to trust, by the daemon's clock; otherwise null. */
export function staleAge_s({ sample, instrument, link_error }: Channel, status: Status): number | null {
  if (!sample) return null;
  const age_s = status.utc_s - sample.utc_s;
  const allowed_s = staleAfter_s(status) + 2 * (instrument.min_sample_period_s ?? 0);
  return link_error || age_s > allowed_s ? age_s : null;
}
