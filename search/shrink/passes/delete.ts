/** The systematic passes: deleting lines, and simplifying those that stay. */
import type { Step } from '../../../sim/recording/schedule.ts';
import { type Move, movesOf } from '../play.ts';
import type { Pass, Shrinker } from '../shrinker.ts';

/** Every pair of lines is tried only in a schedule this short. */
const MOST_LINES_FOR_PAIRS = 80;

/** The node at which a step happens. */
export function nodeOf(step: Step): string | undefined {
  return 'node' in step ? step.node : step.do === 'deliver' ? step.to : undefined;
}

/** Deletes what follows the failure, whole kinds of line, whole nodes, and then ever shorter stretches. */
export function* deleteCoarsely(shrinker: Shrinker): Pass {
  while (yield* shrinker.improve(shrinker.best.moves.slice(0, shrinker.best.moves.length >> 1)));
  for (const labelOf of [(step: Step) => step.do, nodeOf]) {
    for (const label of new Set(shrinker.best.moves.map(({ step }) => labelOf(step)))) {
      yield* shrinker.improve(shrinker.best.moves.filter(({ step }) => labelOf(step) !== label));
    }
  }
  for (let length = shrinker.best.moves.length >> 1; length > 1; ) {
    yield* deleteStretches(shrinker, length);
    length = Math.min(length, shrinker.best.moves.length) >> 1;
  }
}

/** Repeats the fine passes until none of them helps. What a deleted step caused goes with it. */
export function* deleteFinely(shrinker: Shrinker): Pass {
  while ((yield* deleteStretches(shrinker, 1)) || (yield* untrap(shrinker)) || (yield* deletePairs(shrinker)));
}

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

/** Deletes one line of the schedule as it would be saved, just as a person would. True if that helped. */
export function* deleteSavedLine(shrinker: Shrinker): Pass<boolean> {
  const saved = movesOf(shrinker.recorded(shrinker.steps));
  for (let at = saved.length - 1; at >= 0; at--) {
    const isBetter = shrinker.offer(shrinker.attempt(saved.toSpliced(at, 1), 'none', shrinker.best.size - 1));
    yield;
    if (isBetter) return true;
  }
  return false;
}

/** Goes from the end, where deleting disturbs least. */
function* deleteStretches(shrinker: Shrinker, length: number): Pass<boolean> {
  const before = shrinker.best;
  for (let end = before.moves.length; end > 0; end = Math.min(end - length, shrinker.best.moves.length)) {
    const start = Math.max(0, end - length);
    yield* shrinker.improve(shrinker.best.moves.toSpliced(start, end - start));
  }
  return shrinker.best !== before;
}

function* deletePairs(shrinker: Shrinker): Pass<boolean> {
  const { moves } = shrinker.best;
  if (moves.length > MOST_LINES_FOR_PAIRS) return false;
  for (let second = moves.length - 1; second > 0; second--) {
    for (let first = second - 1; first >= 0; first--) {
      if (yield* shrinker.improve(moves.toSpliced(second, 1).toSpliced(first, 1))) return true;
    }
  }
  return false;
}

/** Of a handler that crashes part way, keeps only the handler or only the crash. */
function* untrap(shrinker: Shrinker): Pass<boolean> {
  const { moves } = shrinker.best;
  for (const [at, move] of moves.entries()) {
    if (!('crashAfter' in move.step)) continue;
    const { crashAfter: _, ...handler } = move.step;
    const crash: Step = { do: 'crash', node: nodeOf(handler)! };
    for (const step of [handler, crash]) if (yield* shrinker.improve(moves.with(at, { ...move, step }))) return true;
  }
  return false;
}

function editedAt(moves: readonly Move[], at: number, edit: (step: Step) => Step): Move[] | undefined {
  const move = moves[at];
  const step = move && edit(move.step);
  return step === move?.step ? undefined : moves.with(at, { ...move!, step: step! });
}

export function withoutTime(step: Step): Step {
  if (step.at === undefined) return step;
  const { at: _, ...untimed } = step;
  return untimed;
}

function withZeroDraws(step: Step): Step {
  return 'draws' in step && step.draws?.some(Boolean) ? { ...step, draws: step.draws.map(() => 0) } : step;
}
