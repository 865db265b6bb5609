import { setImmediate } from 'node:timers/promises';
import { InputError } from '../../history/input-error.ts';
import type { Step } from '../../sim/recording/schedule.ts';
import type { Experiment } from '../../trial/experiment.ts';
import { originalOf, type Recorded, recordReplay } from './original.ts';
import { allPasses } from './passes/index.ts';
import { type Pass, Shrinker } from './shrinker.ts';
import { breaks } from './target.ts';

const DEFAULT_MAX_WORK = 50_000_000;
/** How often a shrink that can be interrupted lets signals in. */
const YIELD_EVERY_MS = 50;

export interface ShrinkOptions {
  /** The property that must still break. Default: the gravest of those broken. */
  readonly property?: string;
  /** Stops after replaying this many steps in all, at the same point on every machine. Default: 50 million. */
  readonly maxWork?: number;
  /** Returns after this much real time, its first and last replays included. Default: no limit. */
  readonly timeoutMs?: number;
  /** The `clockMs` from which that time counts. Default: now. */
  readonly startedMs?: number;
  /** The run of the schedule, where the caller has just made it. That saves a replay. */
  readonly played?: Played;
}

export interface Played extends Recorded {
  readonly tookMs: number;
}

export interface Shrunk {
  /** A schedule in which every line applies. */
  readonly steps: readonly Step[];
  readonly property: string;
  /** How many steps the run had before. */
  readonly originalSteps: number;
  readonly replays: number;
  /** The failure shows only if no step is added, so `steps` must be followed as written. */
  readonly asWritten: boolean;
  /** Whether a seed could give this run. It is false only where the same held of the schedule that was given. */
  readonly isLegal: boolean;
  /** Why the search ended early. Without this, no single line can be deleted from `steps`. */
  readonly cutShort?: 'work' | 'timeout' | 'interrupt';
}

/** The shortest schedule found that breaks the same property. Throws an InputError if there is nothing to shrink. */
export function shrinkSchedule(experiment: Experiment, steps: readonly Step[], options: ShrinkOptions = {}): Shrunk {
  const search = shrink(experiment, steps, options);
  let next = search.next();
  while (!next.done) next = search.next();
  return next.value;
}

/** `shrinkSchedule`, which ends with the best so far once `signal` is aborted. */
export async function shrinkUntil(
  signal: Pick<AbortSignal, 'aborted'>,
  experiment: Experiment,
  steps: readonly Step[],
  options: ShrinkOptions = {},
): Promise<Shrunk> {
  const search = shrink(experiment, steps, options, signal);
  for (let yieldAtMs = 0; ; ) {
    const next = search.next();
    if (next.done) return next.value;
    if (performance.now() < yieldAtMs) continue;
    await setImmediate();
    yieldAtMs = performance.now() + YIELD_EVERY_MS;
  }
}

function* shrink(
  experiment: Experiment,
  steps: readonly Step[],
  options: ShrinkOptions,
  signal?: Pick<AbortSignal, 'aborted'>,
): Pass<Shrunk> {
  const { property, maxWork = DEFAULT_MAX_WORK, timeoutMs = Infinity, startedMs = clockMs() } = options;
  const given = options.played ?? timed(() => recordReplay(experiment, steps));
  const shrinker = new Shrinker(originalOf(experiment, given, property));
  const { target, original } = shrinker;
  /** The last replay takes about as long as the first, unless it needs no healed phase and has fewer steps. */
  const lastReplayMs = (): number =>
    given.tookMs * (target.kind === 'safety' ? Math.min(1, shrinker.best.size / (original.trial.steps || 1)) : 1);
  let lookedMs = clockMs();
  const limitReached = (): Shrunk['cutShort'] => {
    // The next edit is taken to cost as much as the one just tried.
    const editMs = clockMs() - lookedMs;
    lookedMs += editMs;
    if (signal?.aborted) return 'interrupt';
    if (shrinker.work >= maxWork) return 'work';
    return lookedMs + editMs + lastReplayMs() >= startedMs + timeoutMs ? 'timeout' : undefined;
  };
  const search = function* (): Pass {
    yield* shrinker.begin();
    yield* allPasses(shrinker, steps);
  };
  for (let passes = search(); ; passes = allPasses(shrinker, steps)) {
    let cutShort = limitReached();
    while (!cutShort && !passes.next().done) {
      yield;
      cutShort = limitReached();
    }
    shrinker.release();
    const best = cutShort && shrinker.isUnchanged ? original : recordReplay(shrinker.experiment, shrinker.steps);
    if (breaks(best.trial, target)) return resultOf(shrinker, best, cutShort);
    if (!shrinker.retreat()) {
      throw new InputError(
        `${experiment.protocol.name} fails on some replays of one schedule and not on others, so it cannot be shrunk. ` +
          'Run a seed with "run" to see where two runs part.',
      );
    }
  }
}

function resultOf(shrinker: Shrinker, { steps, trial }: Recorded, cutShort: Shrunk['cutShort']): Shrunk {
  const { experiment, target, original, replays } = shrinker;
  const asWritten = experiment.spec.asWritten === true;
  const isLegal = !asWritten && trial.illegal.length === 0;
  return {
    steps,
    property: target.property,
    originalSteps: original.trial.steps,
    replays,
    cutShort,
    asWritten,
    isLegal,
  };
}

/** The time in milliseconds, by a clock that all threads share. */
export function clockMs(): number {
  return performance.timeOrigin + performance.now();
}

export function timed(play: () => Recorded): Played {
  const startMs = clockMs();
  return { ...play(), tookMs: clockMs() - startMs };
}
