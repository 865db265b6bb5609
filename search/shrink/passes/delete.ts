/** The passes that delete lines: first in large pieces, then one or two at a time. */
import { nodeOf, type Step } from '../../../sim/recording/schedule.ts';
import { movesOf } from '../edited-replay.ts';
import type { Pass, Shrinker } from '../shrinker.ts';
import {
  deleteEnding,
  deleteOperations,
  deleteRounds,
  dropTimes,
  isTimed,
  omitNetworkFaults,
  pinTimes,
  withGapClosed,
} from './thin.ts';

/** Every pair of lines is tried only in a schedule this short. In a longer one, only near lines are, and for programs only neighbours. */
const MOST_LINES_FOR_ALL_PAIRS = 30;
const MOST_LINES_FOR_NEAR_PAIRS = 120;
const NEAR_LINES = 4;
/** A schedule that still has more lines than this once whole kinds of line have gone is thinned, down to a short one. */
const FEWEST_LINES_OF_LONG_RUN = 200;
const MOST_LINES_OF_SHORT_RUN = 60;

/** Takes a long run down to one that the other passes can afford, by turns in rounds and in stretches of time. */
function* deleteFromLongRun(shrinker: Shrinker): Pass {
  const isLong = (): boolean => shrinker.best.moves.length > MOST_LINES_OF_SHORT_RUN;
  yield* deleteEnding(shrinker);
  yield* omitNetworkFaults(shrinker);
  yield* dropTimes(shrinker);
  yield* deleteOperations(shrinker);
  for (let parts = 2; isLong() && parts < shrinker.best.moves.length / 2; ) {
    const { size } = shrinker.best;
    yield* deleteStretches(shrinker, Math.ceil(shrinker.best.moves.length / parts));
    yield* deleteRounds(shrinker, parts / 2);
    yield* dropTimes(shrinker);
    // Once much has gone, large pieces that were needed may no longer be.
    parts = shrinker.best.size < size / 2 ? 2 : parts * 2;
  }
}

/** Deletes the ticks that only let time pass, and keeps the time. */
export function* deleteWaiting(shrinker: Shrinker): Pass {
  if (!shrinker.readsClock || !(yield* pinTimes(shrinker))) return;
  for (const parts of [1, 4]) yield* deleteRounds(shrinker, parts);
  for (let length = shrinker.best.moves.length >> 1; length > 0; length >>= 1) yield* deleteStretches(shrinker, length);
}

/** Deletes what follows the failure, whole kinds of line, whole nodes, and then ever shorter stretches. */
export function* deleteCoarsely(shrinker: Shrinker): Pass {
  while (yield* shrinker.improve(shrinker.best.moves.slice(0, shrinker.best.moves.length >> 1)));
  for (const labelOf of [(step: Step) => step.do, nodeOf]) {
    for (const label of new Set(shrinker.best.moves.map(({ step }) => labelOf(step)))) {
      yield* shrinker.improve(shrinker.best.moves.filter(({ step }) => labelOf(step) !== label));
    }
  }
  if (shrinker.best.moves.length >= FEWEST_LINES_OF_LONG_RUN) yield* deleteFromLongRun(shrinker);
  for (let length = shrinker.best.moves.length >> 1; length > 1; ) {
    yield* deleteStretches(shrinker, length);
    length = Math.min(length, shrinker.best.moves.length) >> 1;
  }
}

/** Repeats the fine passes until none of them helps. What a deleted step caused goes with it. */
export function* deleteFinely(shrinker: Shrinker): Pass {
  while ((yield* deleteStretches(shrinker, 1)) || (yield* untrap(shrinker)) || (yield* deletePairs(shrinker)));
}

/** Deletes one line of the schedule as it would be saved, just as a person would. Returns whether that helped. */
export function* deleteSavedLine(shrinker: Shrinker): Pass<boolean> {
  // A `settle` that only confirms the failure is left out. With it, the steps that matter would vanish into it.
  const needsSettle = shrinker.best.moves.some(({ step }) => step.do === 'settle');
  const saved = movesOf(shrinker.recorded().filter((step) => needsSettle || step.do !== 'settle'));
  for (let at = saved.length - 1; at >= 0; at--) {
    const isBetter = shrinker.offer(shrinker.attempt(saved.toSpliced(at, 1), 'none', shrinker.best.size - 1));
    yield;
    if (isBetter) return true;
  }
  return false;
}

/** Deletes stretches of one length. It goes from the end, where deleting disturbs least. */
function* deleteStretches(shrinker: Shrinker, length: number): Pass<boolean> {
  const before = shrinker.best;
  for (let end = before.moves.length; end > 0; end = Math.min(end - length, shrinker.best.moves.length)) {
    const start = Math.max(0, end - length);
    const { moves } = shrinker.best;
    if (yield* shrinker.improve(moves.toSpliced(start, end - start))) continue;
    if (length > 1 && isTimed(moves.slice(end))) yield* shrinker.improve(withGapClosed(moves, start, end));
  }
  return shrinker.best !== before;
}

function* deletePairs(shrinker: Shrinker): Pass<boolean> {
  const { moves } = shrinker.best;
  if (moves.length > MOST_LINES_FOR_NEAR_PAIRS) return false;
  const wide = moves.length > MOST_LINES_FOR_ALL_PAIRS ? NEAR_LINES : moves.length;
  const reach = shrinker.experiment.layout.hasSockets ? 1 : wide;
  for (let second = moves.length - 1; second > 0; second--) {
    for (let first = second - 1; first >= Math.max(0, second - reach); first--) {
      if (yield* shrinker.improve(moves.toSpliced(second, 1).toSpliced(first, 1))) return true;
    }
  }
  return false;
}

/** Of a handler that is cut short, keeps only the handler, or only the crash or the kill. */
function* untrap(shrinker: Shrinker): Pass<boolean> {
  const { moves } = shrinker.best;
  for (const [at, move] of moves.entries()) {
    if (!('crashAfter' in move.step || 'killAfter' in move.step)) continue;
    const { crashAfter: _, afterWrites: __, killAfter, keeps, ...handler } = move.step;
    const crash: Step = {
      do: killAfter === undefined ? 'crash' : 'kill',
      node: nodeOf(handler)!,
      ...(keeps && { keeps }),
    };
    for (const step of [handler, crash]) if (yield* shrinker.improve(moves.with(at, { ...move, step }))) return true;
  }
  return false;
}
