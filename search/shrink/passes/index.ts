import { type Step, withoutTime } from '../../../sim/recording/schedule.ts';
import { interruptedPlans } from '../interruptions.ts';
import type { Pass, Shrinker } from '../shrinker.ts';
import { arrange } from './arrange.ts';
import { deleteCoarsely, deleteFinely, deleteSavedLine, deleteWaiting } from './delete.ts';
import { keepPrefix } from './prefix.ts';
import { randomWalk } from './random-walk.ts';
import { rebuild } from './rebuild.ts';
import { relabel } from './relabel.ts';
import { shortenWait } from './shorten-wait.ts';
import { simplify } from './simplify.ts';
import { untear } from './untear.ts';
import { deleteWholes, slice } from './wholes.ts';

/** A program's run that is longer than this is likelier to be shortened by building another than by deleting lines. */
const MOST_STEPS_FOR_SINGLE_LINES = 45;
/** A story tells a query and its answer in one line, so a run of this many steps is still short. */
const MOST_STEPS_OF_SHORT_RUN_WITH_SERVICE = 55;

/**
 * The passes of a shrink, in order. Each is a file in this folder, and hands edited schedules to the `Shrinker`: to
 * `improve` if the edit should shorten the run, or to `normalize` if it only tidies. A costly pass goes before the loop,
 * and one that cuts much is `checked`, since edits may get only a brief healed phase.
 * The loop ends once no single line of the schedule, as it would be saved, can be deleted.
 */
export function* allPasses(shrinker: Shrinker, original: readonly Step[]): Pass {
  const { hasSockets } = shrinker.experiment.layout;
  yield* keepPrefix(shrinker);
  if (hasSockets) yield* shrinker.checked(forPrograms);
  if (!isShortEnough(shrinker)) yield* shrinker.checked(deleteLines);
  yield* simplify(shrinker);
  yield* untear(shrinker);
  if (hasSockets) {
    // What follows seldom helps, and time may run out in it. So the run is made fit to read first.
    yield* arrange(shrinker);
    yield* relabel(shrinker, original);
    if (!isShortEnough(shrinker)) yield* shrinker.checked(() => rebuild(shrinker, 100));
  }
  if (!isShortEnough(shrinker)) yield* randomWalk(shrinker);
  do {
    yield* deleteFinely(shrinker);
    yield* simplify(shrinker);
    yield* untear(shrinker);
    yield* arrange(shrinker);
    yield* relabel(shrinker, original);
  } while (yield* deleteSavedLine(shrinker));
  yield* shortenWait(shrinker);
}

/** A replay with a service is so slow that a run which is already short is not worth the wider searches. */
function isShortEnough({ experiment: { layout }, best }: Shrinker): boolean {
  return layout.hasServices && best.size <= MOST_STEPS_OF_SHORT_RUN_WITH_SERVICE;
}

/** The fewer requests and faults are left, the likelier a run that is built from some of them is to fail. */
function* forPrograms(shrinker: Shrinker): Pass {
  yield* slice(shrinker);
  // Most failures of a service come from one interrupted operation.
  const [interruptedTries, otherTries] = shrinker.experiment.layout.hasServices ? [56, 15] : [24, 40];
  yield* rebuild(shrinker, interruptedTries, interruptedPlans);
  if (!isShortEnough(shrinker)) yield* rebuild(shrinker, otherTries);
  yield* deleteWholes(shrinker);
  const { best } = shrinker;
  const isLong = (): boolean => shrinker.best.size > MOST_STEPS_FOR_SINGLE_LINES && !isShortEnough(shrinker);
  if (isLong()) yield* rebuild(shrinker, 24, interruptedPlans);
  if (isLong()) yield* rebuild(shrinker, 120);
  if (shrinker.best !== best) yield* deleteWholes(shrinker);
}

function* deleteLines(shrinker: Shrinker): Pass {
  yield* shrinker.normalizeEach(withoutTime);
  yield* deleteCoarsely(shrinker);
  yield* deleteWaiting(shrinker);
  yield* deleteFinely(shrinker);
}
