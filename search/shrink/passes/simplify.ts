import { type Step, withoutTime } from '../../../sim/recording/schedule.ts';
import type { Move } from '../edited-replay.ts';
import { plainDraw } from '../prompt-replay.ts';
import type { Pass, Shrinker } from '../shrinker.ts';

/** Drops times and zeroes draws: all at once if the failure allows, or else line by line. */
export function* simplify(shrinker: Shrinker): Pass {
  for (const edit of [
    withoutTime,
    (step: Step) => withDraws(step, shrinker.experiment.layout.hasSockets ? plainDraw : () => 0),
  ]) {
    if (yield* shrinker.normalizeEach(edit)) continue;
    for (let at = shrinker.best.moves.length - 1; at >= 0; at--) {
      const edited = editedAt(shrinker.best.moves, at, edit);
      if (edited) yield* shrinker.normalize(edited);
    }
  }
}

function editedAt(moves: readonly Move[], at: number, edit: (step: Step) => Step): Move[] | undefined {
  const move = moves[at];
  const step = move && edit(move.step);
  return step === move?.step ? undefined : moves.with(at, { ...move!, step: step! });
}

function withDraws(step: Step, plainer: (draw: number) => number): Step {
  const changes = 'draws' in step && step.draws?.some((draw) => plainer(draw) !== draw);
  return changes ? { ...step, draws: step.draws!.map(plainer) } : step;
}
