// Over HTTP/1.1, all tabs of a browser share six connections to the daemon. Slow requests must not keep the emergency
// stop waiting for one.

const PATIENCE_MS = 500;

export class GaveWay extends Error {
  override message = 'This was broken off, to make way for an emergency stop.';
}

const tabs = new BroadcastChannel('cellbench.right-of-way');
let pending = new AbortController();

function giveWay() {
  pending.abort(new GaveWay());
  pending = new AbortController();
}

tabs.addEventListener('message', giveWay);

/** For every other request. */
export const untilWayIsNeeded = () => pending.signal;

/** Breaks off the other requests of every tab, unless `answer` comes at once. */
export function rightOfWay<T>(answer: Promise<T>): Promise<T> {
  const timer = setTimeout(() => {
    giveWay();
    tabs.postMessage(null);
  }, PATIENCE_MS);
  return answer.finally(() => clearTimeout(timer));
}
