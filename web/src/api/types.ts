export type * from '../../contract/common';
export type * from '../../contract/health';
export type * from '../../contract/rack';
export type * from '../../contract/results';
export type * from '../../contract/runs';
export type * from '../../contract/session';
export type * from '../../contract/settings';
