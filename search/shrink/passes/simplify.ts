import { type Step, withoutTime } from '../../../sim/recording/schedule.ts';
import type { Move } from '../edited-replay.ts';
import type { Pass, Shrinker } from '../shrinker.ts';

/** Drops times and zeroes draws: all at once if the failure allows, or else line by line. */
export function* simplify(shrinker: Shrinker): Pass {
  for (const edit of [withoutTime, withZeroDraws]) {
    if (yield* shrinker.adoptEach(edit)) continue;
    for (let at = shrinker.best.moves.length - 1; at >= 0; at--) {
      const edited = editedAt(shrinker.best.moves, at, edit);
      if (edited) yield* shrinker.adopt(edited);
    }
  }
}

function editedAt(moves: readonly Move[], at: number, edit: (step: Step) => Step): Move[] | undefined {
  const move = moves[at];
  const step = move && edit(move.step);
  return step === move?.step ? undefined : moves.with(at, { ...move!, step: step! });
}

function withZeroDraws(step: Step): Step {
  return 'draws' in step && step.draws?.some(Boolean) ? { ...step, draws: step.draws.map(() => 0) } : step;
}
