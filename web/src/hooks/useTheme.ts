import { preference, Store, useStore } from './store';

export const themeChoice = preference('theme', ['system', 'light', 'dark']);

const systemIsDark = matchMedia('(prefers-color-scheme: dark)');
const theme = new Store<'light' | 'dark'>('light');

function apply() {
  const ofSystem = systemIsDark.matches ? 'dark' : 'light';
  const chosen = themeChoice.value === 'system' ? ofSystem : themeChoice.value;
  document.documentElement.dataset.theme = chosen;
  theme.set(chosen);
}

apply();
themeChoice.subscribe(apply);
systemIsDark.addEventListener('change', apply);

/** The theme in force. A canvas must be drawn again when it changes. */
export const useTheme = () => useStore(theme);
