/**
 * The model checker behind `squall explore`. It runs a breadth-first search over every schedule within the bounds.
 *
 * `state-space/` says what a state is and which states follow it. `transitions/` finds what one node can do, by running
 * its real handlers. `reductions/` leaves out states that cannot matter. `counterexample/` turns a violation into a
 * schedule, and replays it to confirm it. `main-search.ts` joins those. `exact/` is a second search, for protocols that
 * rule out some faults, order their timers or have clients. `race.ts` chooses between the two.
 */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { InputError } from '../../history/input-error.ts';
import { show } from '../../history/plain-data.ts';
import { type Judgement, unknown, VALID } from '../../history/verdict.ts';
import type { Step } from '../../sim/recording/schedule.ts';
import type { Experiment } from '../../trial/experiment.ts';
import type { Destination } from '../../trial/saved-run.ts';
import { checkWhole } from '../../trial/settings.ts';
import type { Signal } from '../pool/signal.ts';
import { BoundedModel, type Bounds } from './bounds.ts';
import { Budget, CutShort, defaultMegabytes } from './budget.ts';
import { Confirmer, save } from './counterexample/confirm.ts';
import { Race } from './race.ts';
import type { Search } from './search.ts';
import { unlessStalled } from './stall.ts';

const DEFAULT_TIMEOUT_MS = 600_000;

export interface ExploreOptions extends Bounds {
  /** Schedules of more steps are not tried. If there are any, the verdict cannot be `valid`. Default: no limit. */
  readonly depth?: number;
  /** Default: 10 minutes. */
  readonly timeoutMs?: number;
  /** For the whole process. Default: half of the machine's, and at most 8 GB. */
  readonly maxMegabytes?: number;
  /** Ends the search early, with what it has covered. */
  readonly signal?: Signal;
  /** Called many times a second. */
  readonly onProgress?: (progress: ExploreProgress) => void;
  /** Where to save a counterexample as a run. Default: nowhere. */
  readonly destination?: Destination;
}

export interface ExploreProgress {
  /** The distinct states so far, after reductions. */
  readonly states: number;
  /** Every schedule of up to this many steps has been checked. */
  readonly depth: number;
  readonly seconds: number;
}

export interface Exploration extends Judgement, ExploreProgress {
  /** The counterexample, its length, and the folder in which it was saved. */
  readonly schedule?: readonly Step[];
  readonly steps?: number;
  readonly dir?: string;
  /** The search finished: every schedule within the bounds is safe, or none shorter than the counterexample fails. */
  readonly complete: boolean;
  readonly bounds: Bounds;
  /** The properties that were checked. */
  readonly checked: readonly string[];
  /** How many of the protocol's own checkers of histories were not run. */
  readonly checkersLeftOut: number;
}

/** Checks every schedule within bounds, on the actors that the simulator runs, and finds the shortest that fails. */
export async function explore(experiment: Experiment, options: ExploreOptions = {}): Promise<Exploration> {
  const { depth, timeoutMs = DEFAULT_TIMEOUT_MS, maxMegabytes = defaultMegabytes() } = options;
  checkWhole('The depth', depth ?? 1, 1);
  checkPositive('The time limit', timeoutMs);
  checkPositive('The memory limit', maxMegabytes);
  const model = new BoundedModel(experiment, options);
  const budget = new Budget(timeoutMs, maxMegabytes * 2 ** 20);
  const race = new Race(model, budget, depth ?? Infinity, new Confirmer(experiment));
  const progress = (): ExploreProgress => ({
    states: race.leader.size,
    depth: race.leader.depth,
    seconds: Math.round(budget.elapsedMs) / 1000,
  });

  const cutShort = await finish(runInSlices(experiment, race), budget, async () => {
    options.onProgress?.(progress());
    await nextTurn();
    if (options.signal?.aborted) throw new CutShort('it was interrupted');
  });
  budget.lift();
  if (cutShort !== undefined) race.salvage();
  const { leader } = race;
  const { found } = leader;
  const doubt = findDoubt(leader, found !== undefined);
  const reason = doubt ?? cutShort;
  const { destination } = options;
  if (found && destination) save(experiment, found.schedule, destination);
  const { ballots, crashes, operations } = model;
  return {
    ...(found ? { verdict: 'invalid', ...found, reason, dir: destination?.dir } : judgeSafe(leader, reason)),
    ...progress(),
    // If some results of a handler were never tried, no depth is fully covered.
    ...(doubt !== undefined && { depth: 0 }),
    complete: reason === undefined,
    bounds: { ballots, crashes, ...(operations !== undefined && { operations }) },
    checked: model.checked,
    checkersLeftOut: model.checkersLeftOut,
  };
}

function* runInSlices(experiment: Experiment, race: Race): Generator<void> {
  // Each handler's results are cached, which is unsound if it keeps state outside its node. The profile runs one seed
  // twice, and a difference between those runs shows that it does.
  const { divergence } = experiment.probe();
  if (divergence) throw new CutShort(divergence.message);
  yield* race.run();
}

/** Returns why the search was cut short, if it was. */
async function finish(
  slices: Generator<void>,
  budget: Budget,
  pause: () => Promise<void>,
): Promise<string | undefined> {
  try {
    while (!unlessStalled(budget.remainingMs, () => slices.next()).done) await pause();
    return undefined;
  } catch (error) {
    if (error instanceof CutShort) return error.message;
    throw error;
  }
}

/** Why the search may have missed something. */
function findDoubt(search: Search, isInvalid: boolean): string | undefined {
  const { doubt } = search.space.monitors;
  if (search.unconfirmed === undefined || (isInvalid && doubt)) return doubt;
  const cause = doubt ?? 'no legal timing fits it, or a handler depends on more than its state and its context';
  return `a schedule that seemed to break ${search.unconfirmed} did not when it was replayed: ${cause}`;
}

function judgeSafe(search: Search, reason: string | undefined): Judgement {
  const { model, monitors, transitions } = search.space;
  if (reason !== undefined) return unknown(reason);
  if (search.size === 0) return unknown('a node is beyond the bounds as soon as it starts; --ballots allows more');
  if (model.isConsensus && !monitors.hasDecision) {
    return unknown('no schedule within these bounds decides anything, so nothing was tested');
  }
  if (!transitions.hasSteps) {
    return unknown('nothing could happen: no node gets a message, a timer or a request within these bounds');
  }
  if (model.judgesHistories && !search.hasPassedHistory) {
    return unknown(
      'no schedule within these bounds completes anything that the checkers can pass, so nothing was tested',
    );
  }
  return VALID;
}

function checkPositive(what: string, value: number): void {
  if (!(typeof value === 'number' && value > 0)) throw new InputError(`${what} must be above 0, not ${show(value)}.`);
}
