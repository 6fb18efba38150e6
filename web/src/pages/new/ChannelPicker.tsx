import { useRef, useState } from 'preact/hooks';
import type { Channel } from '../../../contract/rack';
import { STATE_LOOKS } from '../../components/Badge';
import { Button } from '../../components/Button';
import { TextField } from '../../components/Field';
import { Icon } from '../../components/Icon';
import { count } from '../../format';
import { useRack } from '../../hooks/useRack';

/** With more channels than this, the picker has a filter and a tile has one line. */
const FEW = 12;

const kindOf = (channel: Channel) => (channel.simulated ? 'simulated' : 'real');
const wordsOf = (channel: Channel) =>
  [channel.name, channel.state, kindOf(channel), channel.chamber].join(' ').toLowerCase();

/** `chosen` is in the order of the rack. The whole picker is one stop for Tab, and the arrow keys move within it. */
export function ChannelPicker({ chosen, onChange }: { chosen: string[]; onChange: (chosen: string[]) => void }) {
  const { channels, stale } = useRack();
  const [filter, setFilter] = useState('');
  const [focused, setFocused] = useState('');
  const lastClicked = useRef('');
  const isMany = channels.length > FEW;
  const words = filter.toLowerCase().split(/\s+/);
  const shown = channels.filter((channel) => words.every((word) => wordsOf(channel).includes(word)));
  const idle = shown.filter(({ state }) => state === 'idle');
  const picked = new Set(chosen);
  const realCount = channels.filter(({ name, simulated }) => picked.has(name) && !simulated).length;
  const placeOf = (name: string) => shown.findIndex((channel) => channel.name === name);
  const tabStop = Math.max(0, placeOf(focused));

  const set = (some: Channel[], on: boolean) =>
    onChange(channels.filter((one) => (some.includes(one) ? on : picked.has(one.name))).map(({ name }) => name));
  const click = (event: MouseEvent, { name }: Channel, index: number) => {
    const from = event.shiftKey && placeOf(lastClicked.current) >= 0 ? placeOf(lastClicked.current) : index;
    set(shown.slice(Math.min(from, index), Math.max(from, index) + 1), !picked.has(name));
    lastClicked.current = name;
  };
  const move = (event: KeyboardEvent & { currentTarget: HTMLElement }) => {
    const columns = getComputedStyle(event.currentTarget).gridTemplateColumns.split(' ').length;
    const steps: Partial<Record<string, number>> = {
      ArrowLeft: -1,
      ArrowRight: 1,
      ArrowUp: -columns,
      ArrowDown: columns,
    };
    const step = steps[event.key];
    if (step === undefined) return;
    event.preventDefault();
    event.currentTarget.querySelectorAll('button')[tabStop + step]?.focus();
  };
  return (
    <>
      <div class="actions">
        {isMany && (
          <TextField
            type="search"
            label="Filter the channels"
            hideLabel
            placeholder="Name, state or chamber"
            value={filter}
            onChange={setFilter}
          />
        )}
        <Button small disabled={idle.length === 0} onClick={() => set(idle, true)}>
          Choose {idle.length} idle
        </Button>
        <Button small disabled={chosen.length === 0} onClick={() => onChange([])}>
          Choose none
        </Button>
        <span class="muted small" role="status">
          {count(chosen.length, 'channel')} chosen{realCount > 0 && `, ${realCount} real`}
        </span>
      </div>
      <div
        class={`channel-picker ${isMany ? 'many' : ''} ${stale ? 'stale' : ''}`}
        role="toolbar"
        aria-label="Channels"
        onKeyDown={move}
      >
        {shown.map((channel, index) => {
          const { tone, icon } = STATE_LOOKS[channel.state];
          const about = [channel.name, channel.state, kindOf(channel), channel.chamber].filter(Boolean).join(', ');
          return (
            <button
              key={channel.name}
              type="button"
              data-tone={tone}
              title={about}
              aria-label={about}
              aria-pressed={picked.has(channel.name)}
              tabIndex={index === tabStop ? 0 : -1}
              onFocus={() => setFocused(channel.name)}
              onClick={(event) => click(event, channel, index)}
            >
              <span class="truncate">
                <Icon name={picked.has(channel.name) ? 'check' : icon} /> <strong>{channel.name}</strong>
              </span>
              {!isMany && (
                <span class="small truncate">
                  {channel.state} · {kindOf(channel)}
                </span>
              )}
            </button>
          );
        })}
      </div>
      {shown.length === 0 && <p class="muted">No channel matches the filter.</p>}
      <p class="muted small">On a busy channel, the run joins the queue. Shift and click chooses a range.</p>
    </>
  );
}
