// The live stream. Each one holds one of the browser's six connections, so tabs share it: a tab that has it passes on
// what it hears, the younger of two gives its own up, and a hidden tab only looks in now and then.
import type { BenchEvent } from '../../contract/common';
import type { RackFrame } from '../../contract/rack';
import { Store } from '../hooks/store';
import { linkTo } from './client';

/** Frames come every second. */
const STALE_AFTER_MS = 4000;
/** A stream can die without an error, as when a cable is pulled. */
const SILENT_AFTER_MS = 8000;
const TAKE_OVER_AFTER_MS = 2500;
const HIDDEN_PERIOD_MS = 15_000;
const FIRST_RETRY_MS = 500;
const LAST_RETRY_MS = 5000;

export const live = new Store<{ frame?: RackFrame; stale: boolean }>({ stale: false });
/** Set for each entry of the log, in order, from when the tab signed in. */
export const latestEvent = new Store<BenchEvent | null>(null);

type News = { kind: 'rack' | 'event'; data: string; eventId: number };
type Message = { tab: number } & (News | { kind: 'released' });

class Feed {
  private readonly tab = performance.timeOrigin + Math.random();
  private readonly tabs = new BroadcastChannel('cellbench.live');
  private readonly ended = new AbortController();
  private stream?: EventSource;
  private eventId?: number;
  private retry_ms = FIRST_RETRY_MS;
  private shown_ms = -Infinity;
  private nextStep?: number;
  private staleness?: number;

  constructor(private readonly onLoss: () => void) {
    const { signal } = this.ended;
    this.tabs.addEventListener('message', ({ data }: MessageEvent<Message>) => this.overhear(data));
    document.addEventListener('visibilitychange', () => this.followVisibility(), { signal });
    addEventListener('pagehide', () => this.release(), { signal });
    addEventListener('online', () => this.connect(), { signal });
    this.expectFrame();
    this.connect();
  }

  end() {
    this.release();
    this.ended.abort();
    this.tabs.close();
    clearTimeout(this.nextStep);
    clearTimeout(this.staleness);
  }

  private connect() {
    this.stream?.close();
    const stream = (this.stream = new EventSource(linkTo('GET /live', { query: { after: this.eventId } })));
    for (const kind of ['rack', 'event'] as const) {
      stream.addEventListener(kind, ({ data, lastEventId }: MessageEvent<string>) => {
        this.hear({ kind, data, eventId: Number(lastEventId) });
      });
    }
    stream.addEventListener('error', () => this.lose());
    this.after(SILENT_AFTER_MS, () => this.lose());
  }

  private hear(news: News) {
    this.tell(news);
    this.take(news);
    if (news.kind !== 'rack') return;
    // It is lower than the last one after a backup has been restored.
    this.eventId = news.eventId;
    if (document.hidden) this.standBy();
    else this.after(SILENT_AFTER_MS, () => this.lose());
  }

  private overhear(message: Message) {
    if (message.kind === 'released') {
      if (!this.stream && !document.hidden) this.connect();
      return;
    }
    if (this.stream && message.tab > this.tab) return;
    this.stream?.close();
    this.stream = undefined;
    this.take(message);
    this.after(document.hidden ? HIDDEN_PERIOD_MS : TAKE_OVER_AFTER_MS, () => this.connect());
  }

  private take({ kind, data, eventId }: News) {
    if (kind === 'event') {
      // Two tabs may both have a stream for a moment.
      if (eventId <= (this.eventId ?? -1)) return;
      this.eventId = eventId;
      latestEvent.set(JSON.parse(data) as BenchEvent);
      return;
    }
    this.eventId ??= eventId;
    this.retry_ms = FIRST_RETRY_MS;
    this.expectFrame();
    // A hidden tab needs only enough to keep its title true.
    if (document.hidden && !live.value.stale && performance.now() - this.shown_ms < HIDDEN_PERIOD_MS / 2) return;
    this.shown_ms = performance.now();
    live.set({ frame: JSON.parse(data) as RackFrame, stale: false });
  }

  private lose() {
    this.stream?.close();
    this.stream = undefined;
    markStale();
    this.after(document.hidden ? HIDDEN_PERIOD_MS : this.retry_ms, () => this.connect());
    this.retry_ms = Math.min(2 * this.retry_ms, LAST_RETRY_MS);
    this.onLoss();
  }

  private followVisibility() {
    this.expectFrame();
    if (document.hidden) this.standBy();
    else this.connect();
  }

  private standBy() {
    this.release();
    this.after(HIDDEN_PERIOD_MS, () => this.connect());
  }

  private release() {
    if (!this.stream) return;
    this.stream.close();
    this.stream = undefined;
    this.tell({ kind: 'released' });
  }

  private tell(news: News | { kind: 'released' }) {
    this.tabs.postMessage({ ...news, tab: this.tab } satisfies Message);
  }

  private expectFrame() {
    clearTimeout(this.staleness);
    if (!document.hidden) this.staleness = setTimeout(markStale, STALE_AFTER_MS);
  }

  private after(wait_ms: number, step: () => void) {
    clearTimeout(this.nextStep);
    this.nextStep = setTimeout(step, wait_ms);
  }
}

function markStale() {
  if (!live.value.stale) live.set({ ...live.value, stale: true });
}

/** Keeps `live` and `latestEvent` up to date, and returns what ends that. The stream cannot say why it was lost. */
export function watchRack(onLoss: () => void): () => void {
  const feed = new Feed(onLoss);
  return () => feed.end();
}
