import type { InputProblem } from '../../../contract/common';
import type { DryRun } from '../../../contract/start';
import { duration, sentence } from '../../format';

export const problemText = ({ cause, fix }: InputProblem) => `${sentence(cause)}. ${fix}`.trim();

export const durationOf = (run: DryRun) =>
  `${run.outcome === 'unfinished' ? 'over ' : ''}${duration(Math.round(run.duration_s))}`;
