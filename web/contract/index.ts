import type { CellRoutes } from './cells';
import type { FileRoutes } from './files';
import type { HealthRoutes } from './health';
import type { ModelRoutes } from './models';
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
  & ModelRoutes
  & ProtocolRoutes
  & ProfileRoutes
  & RackRoutes
  & ResultRoutes
  & RunRoutes
  & SessionRoutes
  & SettingsRoutes
  & StartRoutes;
