import { type Step, withoutTime } from '../../../sim/recording/schedule.ts';
import type { Move } from '../edited-replay.ts';
import { plainDraw } from '../prompt-replay.ts';
import type { Pass, Shrinker } from '../shrinker.ts';

/** A step that comes this soon after the one before has waited only for the network. */
const LONGEST_PROMPT_GAP_MS = 20;

/** Drops times and zeroes draws: all at once if the failure allows, or else line by line. */
export function* simplify(shrinker: Shrinker): Pass {
  for (const edit of [
    withoutTime,
    (step: Step) => withDraws(step, shrinker.experiment.layout.hasSockets ? plainDraw : () => 0),
  ]) {
    if (yield* shrinker.normalizeEach(edit)) continue;
    if (edit === withoutTime && shrinker.experiment.layout.hasSockets) yield* keepOnlyWaits(shrinker);
    for (let at = shrinker.best.moves.length - 1; at >= 0; at--) {
      const edited = editedAt(shrinker.best.moves, at, edit);
      if (edited) yield* shrinker.normalize(edited);
    }
  }
}

/** Drops at once the times of all steps but those that end a wait, which spares a slow replay for each. */
function keepOnlyWaits(shrinker: Shrinker): Pass<boolean> {
  const { moves } = shrinker.best;
  const isPrompt = ({ playedAtMs = 0 }: Move, at: number): boolean =>
    playedAtMs - (moves[at - 1]?.playedAtMs ?? 0) <= LONGEST_PROMPT_GAP_MS;
  return shrinker.normalize(
    moves.map((move, at) => (isPrompt(move, at) ? { ...move, step: withoutTime(move.step) } : move)),
  );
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
