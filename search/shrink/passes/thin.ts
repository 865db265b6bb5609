/**
 * The passes for long runs. Most of such a run is rounds and operations that overlap, so a stretch of it seldom goes
 * whole. These delete lines of one sort at a time, and what a deleted timer or request caused goes with it.
 */
import { canonical } from '../../../history/plain-data.ts';
import { isFaultStep, type Step, withoutTime } from '../../../sim/recording/schedule.ts';
import type { Move } from '../edited-replay.ts';
import type { Pass, Shrinker } from '../shrinker.ts';

/** These faults only keep messages from arriving, and a schedule can do that by not delivering them. */
function isNetworkFault(step: Step): boolean {
  return step.do === 'drop' || (isFaultStep(step) && !('node' in step));
}

/** Finds by bisection where the failure first shows, to within `slack` lines, and deletes what follows. */
export function* deleteEnding(shrinker: Shrinker, slack = 1): Pass {
  for (let passing = 0; shrinker.best.moves.length - passing > slack; ) {
    const middle = (passing + shrinker.best.moves.length) >> 1;
    if (!(yield* shrinker.improve(shrinker.best.moves.slice(0, middle)))) passing = middle;
  }
}

export function* omitNetworkFaults(shrinker: Shrinker): Pass {
  yield* shrinker.improve(shrinker.best.moves.filter(({ step }) => !isNetworkFault(step)));
}

/** Deletes all requests on one key, then all of one operation. */
export function* deleteOperations(shrinker: Shrinker): Pass {
  for (const field of ['key', 'f'] as const) {
    const labelOf = ({ step }: Move): string | undefined =>
      step.do === 'request' ? canonical(step[field] ?? null) : undefined;
    for (const label of new Set(shrinker.best.moves.map(labelOf))) {
      if (label !== undefined) yield* shrinker.improve(shrinker.best.moves.filter((move) => labelOf(move) !== label));
    }
  }
}

/** Of each sort of line that begins a chain of messages, deletes one in `parts` at a time, from the end. */
export function* deleteRounds(shrinker: Shrinker, parts: number): Pass {
  for (const sort of new Set(shrinker.best.moves.map(sortOf))) {
    if (sort === undefined) continue;
    const ofSort = (): Move[] => shrinker.best.moves.filter((move) => sortOf(move) === sort);
    const length = Math.ceil(ofSort().length / parts);
    for (let end = ofSort().length; end > 0; end = Math.min(end - length, ofSort().length)) {
      const doomed = new Set(ofSort().slice(Math.max(0, end - length), end));
      yield* shrinker.improve(shrinker.best.moves.filter((move) => !doomed.has(move)));
    }
  }
}

/** Writes out the time of every step, so that deleting one no longer brings the rest forward. */
export function pinTimes(shrinker: Shrinker): Pass<boolean> {
  // A healed phase was last played at its end, which is no time to begin it.
  const pinned = (move: Move): Move =>
    move.step.do === 'settle' ? move : { ...move, step: { ...move.step, at: move.playedAtMs } };
  return shrinker.normalize(shrinker.best.moves.map(pinned));
}

/** The schedule without the moves from `start` up to `end`, and with the time that they took cut out too. */
export function withGapClosed(moves: readonly Move[], start: number, end: number): Move[] {
  const gapMs = (moves[end - 1]?.playedAtMs ?? 0) - (moves[start - 1]?.playedAtMs ?? 0);
  const earlier = ({ at, ...step }: Step): Step =>
    at === undefined ? (step as Step) : ({ ...step, at: Math.max(0, at - gapMs) } as Step);
  return [...moves.slice(0, start), ...moves.slice(end).map((move) => ({ ...move, step: earlier(move.step) }))];
}

/** Drops all times if the failure allows, unless a node may be waiting by the clock. */
export function* dropTimes(shrinker: Shrinker): Pass {
  if (!shrinker.readsClock && isTimed(shrinker.best.moves)) yield* shrinker.normalizeEach(withoutTime);
}

export function isTimed(moves: readonly Move[]): boolean {
  return moves.some(({ step }) => step.at !== undefined);
}

function sortOf({ step }: Move): string | undefined {
  return step.do === 'deliver' ? undefined : step.do === 'timer' ? `timer ${step.name}` : step.do;
}
