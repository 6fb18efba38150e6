import { Button } from '../components/Button';
import { Icon } from '../components/Icon';
import { Notice } from '../components/Notice';
import { Segmented } from '../components/Tabs';
import { useStore } from '../hooks/store';
import { useAction } from '../hooks/useAction';
import { useDisclosure } from '../hooks/useDisclosure';
import { themeChoice } from '../hooks/useTheme';

const THEMES = [{ value: 'system', label: 'System' }, { value: 'light', label: 'Light' }, { value: 'dark', label: 'Dark' }] as const;

export function AccountMenu({ signOut }: { signOut: () => Promise<void> }) {
  const menu = useDisclosure();
  const theme = useStore(themeChoice);
  const leave = useAction();
  return (
    <div class="account" ref={menu.area}>
      <button class="bar-button" aria-label="Account" {...menu.button}><Icon name="user" /></button>
      {menu.open && (
        <div class="card account-menu">
          <Segmented label="Theme" options={THEMES} value={theme} onChange={(choice) => themeChoice.set(choice)} />
          <Button busy={leave.busy} onClick={() => leave.perform(signOut)}>Sign out</Button>
          {leave.refusal && <Notice tone="alarm">Still signed in. {leave.refusal}</Notice>}
        </div>
      )}
    </div>
  );
}
