import './rack.css';
import { useMemo } from 'preact/hooks';
import { LinkButton } from '../../components/Button';
import { PageHeader } from '../../components/PageHeader';
import { count } from '../../format';
import { useRack } from '../../hooks/useRack';
import { href, type PageProps } from '../../hooks/useRoute';
import { FirstUserInvitation } from '../settings/FirstUserInvitation';
import { Alarms } from './Alarms';
import { Channels } from './Channels';
import { Chambers, Devices } from './Equipment';
import { Events } from './Events';

export function RackPage({ query }: PageProps) {
  const { channels, chambers, devices } = useRack();
  // These do not follow the live frames.
  const events = useMemo(() => <Events />, []);
  const invitation = useMemo(() => <FirstUserInvitation />, []);
  const parts = [count(channels.length, 'channel'), count(chambers.length, 'chamber'), count(devices.length, 'device')];
  return (
    <>
      <PageHeader title="Rack" badges={<span class="muted rack-parts">{parts.join(' · ')}</span>}>
        <LinkButton kind="primary" icon="plus" needs="operator" href={href('new')}>Start a run</LinkButton>
      </PageHeader>
      <Alarms />
      {invitation}
      <Channels query={query} />
      <div class="columns">
        {events}
        <div class="stack"><Chambers /><Devices /></div>
      </div>
    </>
  );
}
