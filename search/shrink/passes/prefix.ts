import type { Pass, Shrinker } from '../shrinker.ts';

const SHORTEST = 16;
const GROWTH = 4;

/** A run with a time limit goes on long after it has failed, so its beginnings are tried first, the shortest first. */
export function* keepPrefix(shrinker: Shrinker): Pass {
  if (!shrinker.experiment.ownStrategy) return;
  const { moves } = shrinker.best;
  const healing = moves.filter(({ step }) => step.do === 'settle');
  for (let length = SHORTEST; 2 * length < moves.length; length *= GROWTH) {
    if (yield* shrinker.improve([...moves.slice(0, length), ...healing])) return;
  }
}
