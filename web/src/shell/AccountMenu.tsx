import { Button, LinkButton } from '../components/Button';
import { Icon } from '../components/Icon';
import { Notice } from '../components/Notice';
import { Segmented } from '../components/Tabs';
import { useStore } from '../hooks/store';
import { useAction } from '../hooks/useAction';
import { useDisclosure } from '../hooks/useDisclosure';
import { href } from '../hooks/useRoute';
import { signOut, useIdentity } from '../hooks/useSession';
import { themeChoice } from '../hooks/useTheme';

const THEMES = [
  { value: 'system', label: 'System' }, { value: 'light', label: 'Light' }, { value: 'dark', label: 'Dark' },
] as const;

export function AccountMenu() {
  const menu = useDisclosure();
  const theme = useStore(themeChoice);
  const leave = useAction();
  const identity = useIdentity();
  if (!identity) return null;
  return (
    <div class="account" ref={menu.area}>
      <button class="bar-button" aria-label="Account" {...menu.button}>
        <Icon name="user" /><span class="truncate account-name">{identity.name}</span>
      </button>
      {menu.open && (
        <div class="card account-menu">
          <p>
            <strong>{identity.name}</strong><br />
            <span class="muted">{identity.role}{identity.kind === 'token' && ', by token'}</span>
          </p>
          <Segmented label="Theme" options={THEMES} value={theme} onChange={(choice) => themeChoice.set(choice)} />
          {identity.kind === 'user' && (
            <LinkButton href={href('settings', null, { tab: 'account' })}>Change password</LinkButton>
          )}
          <Button busy={leave.busy} onClick={() => leave.perform(signOut)}>Sign out</Button>
          {leave.refusal && <Notice tone="alarm">Still signed in. {leave.refusal}</Notice>}
        </div>
      )}
    </div>
  );
}
