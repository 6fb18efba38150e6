import type { Channel, Status } from '../../../contract/rack';
import { SourceTag, StateBadge } from '../../components/Badge';
import { Table } from '../../components/Table';
import { duration, fixed, sentence, UNKNOWN } from '../../format';
import { staleAge_s } from '../../hooks/useRack';
import { runHref } from '../../hooks/useRoute';
import { StartLink } from './ChannelCard';
import { activity, cellName, runName, shownState, timeLeft } from './wording';

const FIGURES = ['Voltage (V)', 'Current (A)', 'Temp. (°C)', 'SOC (%)', 'Cycle', 'Done (%)', 'Time left', 'Queue'];

function ChannelRow({ channel, status }: { channel: Channel; status: Status }) {
  const { name, run_id, sample, step, queue, progress_pct } = channel;
  const age_s = staleAge_s(channel, status);
  const live = age_s === null ? 'number' : 'number old';
  return (
    <tr>
      <th scope="row" class="nowrap">{name} <SourceTag source={channel.simulated ? 'simulated' : 'instrument'} /></th>
      <td><StateBadge state={shownState(channel)} /></td>
      <td class="prose">
        {run_id === null ? <StartLink small channel={channel} /> : <a href={runHref(run_id)}>{runName(channel)}</a>}
      </td>
      <td class="prose">{cellName(channel)}</td>
      <td class="prose">
        {activity(channel)}
        {age_s !== null && <p class="muted small">Last sample {duration(age_s)} ago</p>}
        {channel.warnings.map((warning) => <p key={warning} class="warning-text small">{sentence(warning)}</p>)}
      </td>
      <td class={live}>{fixed(sample?.voltage_v, 3)}</td>
      <td class={live}>{fixed(sample?.current_a, 3)}</td>
      <td class={live}>{fixed(sample?.temperature_c, 1)}</td>
      <td class={live}>{fixed(channel.soc_pct, 0)}</td>
      <td class="number">{step?.cycle ?? UNKNOWN}</td>
      <td class="number">{progress_pct === null ? UNKNOWN : Math.floor(progress_pct)}</td>
      <td class="number" title={sentence(channel.expected_end_note)}>{timeLeft(channel, status) ?? UNKNOWN}</td>
      <td class="number">{queue.length || UNKNOWN}</td>
    </tr>
  );
}

export function ChannelTable({ channels, status }: { channels: Channel[]; status: Status }) {
  return (
    <div class="card panel channel-table">
      <Table label="Channel table">
        <thead>
          <tr>
            <th>Channel</th><th>State</th><th>Run</th><th>Cell</th><th>Step</th>
            {FIGURES.map((heading) => <th key={heading} class="number">{heading}</th>)}
          </tr>
        </thead>
        <tbody>{channels.map((channel) => <ChannelRow key={channel.name} channel={channel} status={status} />)}</tbody>
      </Table>
    </div>
  );
}
