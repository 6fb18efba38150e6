import type { ComponentChildren } from 'preact';
import type { ChannelState } from '../../contract/rack';
import type { Run, RunState } from '../../contract/runs';
import { Icon, type IconName } from './Icon';

export type Tone = 'neutral' | 'info' | 'good' | 'warning' | 'alarm';

/** Each state has a shape as well as a colour. */
export const STATE_LOOKS: Record<ChannelState | RunState, { tone: Tone; icon: IconName }> = {
  idle: { tone: 'neutral', icon: 'ring' },
  stopped: { tone: 'neutral', icon: 'stop' },
  queued: { tone: 'info', icon: 'clock' },
  completed: { tone: 'info', icon: 'check' },
  running: { tone: 'good', icon: 'play' },
  paused: { tone: 'warning', icon: 'pause' },
  offline: { tone: 'warning', icon: 'unlinked' },
  faulted: { tone: 'alarm', icon: 'warning' },
};

export function Badge({ tone, icon, children }: { tone: Tone; icon?: IconName; children: ComponentChildren }) {
  return <span class={`badge tone-${tone}`}>{icon && <Icon name={icon} />}{children}</span>;
}

export function StateBadge({ state }: { state: ChannelState | RunState }) {
  const { tone, icon } = STATE_LOOKS[state];
  return <span class={`badge state tone-${tone}`}><Icon name={icon} />{state}</span>;
}

/** Marks data that no instrument of this rack measured. */
export function SourceTag({ source }: { source: Run['source'] }) {
  return source === 'instrument' ? null : <span class="tag">{source === 'replay' ? 'replayed' : source}</span>;
}
