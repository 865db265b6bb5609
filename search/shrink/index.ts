import { setImmediate } from 'node:timers/promises';
import { InputError } from '../../history/input-error.ts';
import type { Step } from '../../sim/recording/schedule.ts';
import type { Experiment } from '../../trial/experiment.ts';
import { replayTrial } from '../../trial/trial.ts';
import { allPasses } from './passes/index.ts';
import { type Pass, Shrinker } from './shrinker.ts';

const DEFAULT_MAX_WORK = 50_000_000;
/** How often a shrink that can be interrupted lets signals in. */
const YIELD_EVERY_MS = 50;

export interface ShrinkOptions {
  /** The property that must still break. Default: the gravest of those broken. */
  readonly property?: string;
  /** Stops after replaying this many steps in all, at the same point on every machine. Default: 50 million. */
  readonly maxWork?: number;
  /** Stops after this much real time. Default: never. */
  readonly timeoutMs?: number;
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
  { property, maxWork = DEFAULT_MAX_WORK, timeoutMs = Infinity }: ShrinkOptions,
  signal?: Pick<AbortSignal, 'aborted'>,
): Pass<Shrunk> {
  const shrinker = new Shrinker(experiment, steps, property);
  const deadlineMs = performance.now() + timeoutMs;
  do {
    for (const _ of allPasses(shrinker, steps)) {
      yield;
      if (signal?.aborted) return confirmBest(shrinker, 'interrupt');
      if (shrinker.work >= maxWork) return confirmBest(shrinker, 'work');
      if (performance.now() >= deadlineMs) return confirmBest(shrinker, 'timeout');
    }
  } while (shrinker.restartWithGracePeriod());
  return confirmBest(shrinker);
}

function confirmBest(shrinker: Shrinker, cutShort?: Shrunk['cutShort']): Shrunk {
  const { experiment, target, original, replays } = shrinker;
  if (cutShort) shrinker.restartWithGracePeriod();
  const steps = shrinker.recorded(shrinker.steps);
  const trial = replayTrial(experiment, steps);
  if (!shrinker.isTarget(trial)) {
    throw new InputError(
      `${experiment.protocol.name} fails on some replays of one schedule and not on others, so it cannot be shrunk. ` +
        'Run a seed with "run" to see where two runs part.',
    );
  }
  const asWritten = experiment.spec.asWritten === true;
  const isLegal = !asWritten && trial.illegal.length === 0;
  return { steps, property: target.property, originalSteps: original.steps, replays, cutShort, asWritten, isLegal };
}
