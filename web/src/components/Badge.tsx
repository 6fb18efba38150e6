import type { ChannelState, Run, RunState } from '../api/types';

const STATE_TONES: Record<ChannelState | RunState, string> = {
  idle: 'tone-neutral',
  stopped: 'tone-neutral',
  queued: 'tone-info',
  completed: 'tone-info',
  running: 'tone-good',
  paused: 'tone-warning',
  offline: 'tone-warning',
  faulted: 'tone-alarm',
};

export function StateBadge({ state }: { state: ChannelState | RunState }) {
  return <span class={`badge state ${STATE_TONES[state]}`}>{state}</span>;
}

/** Marks data that no instrument of this rack measured. */
export function SourceTag({ source }: { source: Run['source'] }) {
  return source === 'instrument' ? null : <span class="tag">{source === 'replay' ? 'replayed' : source}</span>;
}
