import type { ComponentType } from 'preact';
import type { PageProps } from '../hooks/useRoute';
import { CellPage } from './cells/CellPage';
import { CellsPage } from './cells/CellsPage';
import { HealthPage } from './health/HealthPage';
import { RunHealthPage } from './health/RunHealthPage';
import { NewRunPage } from './new/NewRunPage';
import { ProfilesPage } from './profiles/ProfilesPage';
import { ProtocolPage } from './protocols/ProtocolPage';
import { ProtocolsPage } from './protocols/ProtocolsPage';
import { RackPage } from './rack/RackPage';
import { RunPage } from './run/RunPage';
import { RunsPage } from './run/RunsPage';
import { SettingsPage } from './settings/SettingsPage';

interface PageEntry {
  path: string;
  label: string;
  /** At `#/PATH`. */
  page: ComponentType<PageProps>;
  /** At `#/PATH/ID`. It is mounted afresh for each id. */
  detail?: ComponentType<PageProps>;
}

/** In the order of the navigation. */
export const PAGES: PageEntry[] = [
  { path: '', label: 'Rack', page: RackPage },
  { path: 'new', label: 'New run', page: NewRunPage },
  { path: 'runs', label: 'Runs', page: RunsPage, detail: RunPage },
  { path: 'health', label: 'Health', page: HealthPage, detail: RunHealthPage },
  { path: 'protocols', label: 'Protocols', page: ProtocolsPage, detail: ProtocolPage },
  { path: 'profiles', label: 'Profiles', page: ProfilesPage },
  { path: 'cells', label: 'Cells', page: CellsPage, detail: CellPage },
  { path: 'settings', label: 'Settings', page: SettingsPage },
];
