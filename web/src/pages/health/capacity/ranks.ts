import type { Judgement, Validation } from '../../../../contract/health';

export const BASELINES = { hold_last: 'Hold last', extrapolate: 'Extrapolate' };

/** Errors are in SOH points of rated capacity. */
interface Rank {
  name: string;
  isBaseline: boolean;
  mae_pct: number;
  rmse_pct: number;
  max_pct: number;
}

interface Ranks {
  /** Best first. */
  ranks: Rank[];
  /** The checkpoints at which all of those had an answer. */
  common: number;
  /** Every checkpoint but the first, which no baseline can foresee. */
  judged: number;
  /** Estimators that answered so seldom that ranking them would leave under half of the checkpoints. */
  unranked: string[];
}

export function ranksOf({ judgements, scores, rated_ah }: Validation): Ranks {
  const judged = judgements.filter(({ hold_last_ah }) => hold_last_ah !== null);
  const ranked: string[] = [];
  const unranked: string[] = [];
  let common = judged;
  for (const { estimator } of [...scores].sort((a, b) => b.count - a.count)) {
    const shared = common.filter(({ estimates_ah }) => estimator in estimates_ah);
    const enough = shared.length > 0 && 2 * shared.length >= judged.length;
    (enough ? ranked : unranked).push(estimator);
    if (enough) common = shared;
  }
  const rank = (
    name: string,
    isBaseline: boolean,
    said_ah: (judgement: Judgement) => number | null | undefined,
  ): Rank => {
    const errors = common.map(
      (judgement) => (100 * Math.abs((said_ah(judgement) ?? NaN) - judgement.measured_ah)) / rated_ah,
    );
    const mean = (power: number) =>
      (errors.reduce((sum, error) => sum + error ** power, 0) / errors.length) ** (1 / power);
    return { name, isBaseline, mae_pct: mean(1), rmse_pct: mean(2), max_pct: Math.max(...errors) };
  };
  const ranks = [
    rank(BASELINES.hold_last, true, ({ hold_last_ah }) => hold_last_ah),
    rank(BASELINES.extrapolate, true, ({ extrapolated_ah }) => extrapolated_ah),
    ...ranked.map((name) => rank(name, false, ({ estimates_ah }) => estimates_ah[name])),
  ];
  return { ranks: ranks.sort((a, b) => a.mae_pct - b.mae_pct), common: common.length, judged: judged.length, unranked };
}
