import { type Step, withoutTear } from '../../../sim/recording/schedule.ts';
import type { Pass, Shrinker } from '../shrinker.ts';

/** Makes each torn crash as plain as the failure allows, and takes away disk errors, so that all that stays matters. */
export function* untear(shrinker: Shrinker): Pass {
  for (let at = shrinker.best.moves.length - 1; at >= 0; at--) while (yield* untearAt(shrinker, at));
}

function* untearAt(shrinker: Shrinker, at: number): Pass<boolean> {
  const { moves } = shrinker.best;
  const move = moves[at];
  if (!move) return false;
  for (const step of plainer(move.step)) if (yield* shrinker.normalize(moves.with(at, { ...move, step }))) return true;
  return false;
}

/** The step with no tear, with the crash at an effect, with fewer writes kept, and with a key's latest value kept. */
function* plainer(step: Step): Generator<Step> {
  if ('diskErrors' in step && step.diskErrors) {
    const { diskErrors, ...sound } = step;
    yield sound;
    for (const [at, { bytes, ...outright }] of diskErrors.entries()) {
      if (diskErrors.length > 1) yield { ...step, diskErrors: diskErrors.toSpliced(at, 1) };
      if (bytes !== undefined) yield { ...step, diskErrors: diskErrors.with(at, outright) };
    }
  }
  if ('afterWrites' in step && step.afterWrites !== undefined) {
    const { afterWrites: _, ...atEffect } = step;
    yield atEffect;
  }
  if (!('keeps' in step) || !step.keeps?.length) return;
  const { keeps } = step;
  yield withoutTear(step);
  for (const [at, { ordinal, bytes, lostSectors, ...latest }] of keeps.entries()) {
    yield { ...step, keeps: keeps.toSpliced(at, 1) };
    if ((ordinal ?? bytes ?? lostSectors) !== undefined) yield { ...step, keeps: keeps.with(at, latest) };
  }
}
