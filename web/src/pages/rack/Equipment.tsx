import type { Chamber, Device } from '../../../contract/rack';
import { Badge, SourceTag, type Tone } from '../../components/Badge';
import { Card } from '../../components/Panel';
import { Table } from '../../components/Table';
import { fixed, sentence } from '../../format';
import { useRack } from '../../hooks/useRack';
import { listed } from './wording';

type Condition = [label: string, tone: Tone];

const DEVICE_CONDITIONS: Record<Device['state'], Condition> = {
  ok: ['answers', 'good'],
  down: ['no link', 'alarm'],
  untried: ['not used yet', 'neutral'],
};

function conditionOf({ link_error, stopped_by, target_c, steady }: Chamber): Condition {
  if (link_error) return ['no link', 'alarm'];
  if (stopped_by.length > 0) return ['stopped', 'alarm'];
  if (target_c === null) return ['idle', 'neutral'];
  return steady ? ['steady', 'good'] : ['settling', 'info'];
}

const ConditionBadge = ({ of: [label, tone] }: { of: Condition }) => <Badge tone={tone}>{label}</Badge>;

export function Chambers() {
  const { chambers } = useRack();
  if (chambers.length === 0) return null;
  return (
    <Card title="Chambers">
      <Table label="Chamber list">
        <thead>
          <tr>
            <th>Chamber</th>
            <th>State</th>
            <th class="number">Air (°C)</th>
            <th class="number">Target (°C)</th>
            <th>Occupants</th>
          </tr>
        </thead>
        <tbody>
          {chambers.map((chamber) => (
            <tr key={chamber.name}>
              <th scope="row" title={chamber.model}>
                {chamber.name}
              </th>
              <td>
                <ConditionBadge of={conditionOf(chamber)} />
              </td>
              <td class={`number ${chamber.link_error ? 'old' : ''}`}>
                <strong>{fixed(chamber.air_c, 1)}</strong>
              </td>
              <td class="number">{fixed(chamber.target_c, 1)}</td>
              <td>
                {listed(chamber.occupants) || <span class="muted">none</span>}
                {chamber.stopped_by.length > 0 && (
                  <p class="alarm-text small">Stopped by {listed(chamber.stopped_by)}</p>
                )}
              </td>
            </tr>
          ))}
        </tbody>
      </Table>
    </Card>
  );
}

export function Devices() {
  const devices = [...useRack().devices].sort((a, b) => Number(b.state === 'down') - Number(a.state === 'down'));
  return (
    <Card title="Devices">
      <Table label="Device list">
        <thead>
          <tr>
            <th>Device</th>
            <th>Link</th>
            <th class="wide-only">Driver</th>
            <th>Channels</th>
            <th class="number" title="Since the daemon started">
              Outages
            </th>
          </tr>
        </thead>
        <tbody>
          {devices.map((device) => (
            <tr key={device.name}>
              <th scope="row" class="nowrap">
                {device.name}
              </th>
              <td>
                <ConditionBadge of={DEVICE_CONDITIONS[device.state]} />
                {device.error && <p class="alarm-text small">{sentence(device.error)}</p>}
              </td>
              <td class="wide-only nowrap">
                {device.driver} <SourceTag source={device.simulated ? 'simulated' : 'instrument'} />
              </td>
              <td>{listed(device.channels) || <span class="muted">none</span>}</td>
              <td class={`number ${device.outages > 0 ? 'warning-text' : 'muted'}`}>{device.outages}</td>
            </tr>
          ))}
        </tbody>
      </Table>
    </Card>
  );
}
