import type { CellRoutes } from './cells';
import type { FileRoutes } from './files';
import type { HealthRoutes } from './health';
import type { ProtocolRoutes } from './protocols';
import type { ProfileRoutes } from './profiles';
import type { RackRoutes } from './rack';
import type { ResultRoutes } from './results';
import type { RunRoutes } from './runs';
import type { SessionRoutes } from './session';
import type { SettingsRoutes } from './settings';
import type { StartRoutes } from './start';

export type Routes =
  & CellRoutes
  & FileRoutes
  & HealthRoutes
  & ProtocolRoutes
  & ProfileRoutes
  & RackRoutes
  & ResultRoutes
  & RunRoutes
  & SessionRoutes
  & SettingsRoutes
  & StartRoutes;
