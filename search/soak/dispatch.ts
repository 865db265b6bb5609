// The main loop of a soak or a comparison. It hands ranges of seeds to free workers, and shares the time evenly among
// the protocols.
import type { RangeResult, RangeTask } from '../pool/tasks.ts';
import type { SeedSweep } from './seed-sweep.ts';

const TICK_MS = 200;
/** A longer wait for a tick means that the machine was suspended, which is no time spent searching. */
const LONGEST_TICK_MS = 5000;

/** Whatever runs ranges of seeds: this machine's threads, or a queue. */
export interface Runner {
  /** Whether to hand out one more range of `sweep`, with `running` under way in all. */
  hasRoom(running: number, sweep: SeedSweep): boolean;
  /** Resolves with undefined if the range was not run after all. */
  runRange(task: RangeTask): Promise<RangeResult | undefined>;
  /** Called when the time is up, to cancel the ranges that have not begun. */
  windDown?(): void;
}

interface DispatchOptions {
  /** No range is handed out after this long. */
  readonly forMs?: number;
  /** Ranges are still handed out after `forMs`, until each sweep has this many runs. */
  readonly leastSeeds?: number;
  /** Stops at once, without the ranges under way. */
  readonly signal?: AbortSignal;
  /** Called several times a second, with every sweep's checkpoint up to date. */
  readonly onTick?: () => void;
}

/** Keeps `runner` busy until the sweeps are done or the time is up. Resolves with false if it was interrupted. */
export async function dispatch(
  sweeps: readonly SeedSweep[],
  runner: Runner,
  dispatchOptions: DispatchOptions,
): Promise<boolean> {
  const { forMs = Number.POSITIVE_INFINITY, leastSeeds = 0, signal, onTick } = dispatchOptions;
  const clock = stopwatch(sweeps);
  const errors: unknown[] = [];
  let wake = (): void => {};
  let isOver = false;
  let tickedMs = 0;
  let secondsAtLastResult = sweeps.map(({ checkpoint }) => checkpoint.seconds);
  const timer = setInterval(() => wake(), TICK_MS);

  const launch = (sweep: SeedSweep): void => {
    const task = sweep.take();
    runner
      .runRange(task)
      .then((result) => {
        if (isOver) return;
        sweep.receive(task, result);
        if (result) secondsAtLastResult = sweeps.map(({ checkpoint }) => checkpoint.seconds);
      })
      .catch((error) => errors.push(error))
      .finally(() => wake());
  };

  try {
    for (let elapsedMs = 0; !signal?.aborted; elapsedMs = clock()) {
      if (errors.length > 0) throw errors[0];
      if (elapsedMs >= forMs) runner.windDown?.();
      const isWanted = ({ checkpoint, running }: SeedSweep): boolean =>
        elapsedMs < forMs || checkpoint.tally.runs + running < leastSeeds;
      const nextWanted = (): SeedSweep | undefined => nextSweep(sweeps, runner, isWanted);
      for (let next = nextWanted(); next; next = nextWanted()) launch(next);
      if (sweeps.every(({ isDone, running }) => isDone || (elapsedMs >= forMs && running === 0))) return true;
      if (elapsedMs - tickedMs >= TICK_MS / 2) {
        tickedMs = elapsedMs;
        onTick?.();
      }
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
    }
    return false;
  } catch (error) {
    // The wait for results that never came was no search, so a timed soak that is resumed still has that time.
    sweeps.forEach((sweep, at) => {
      sweep.checkpoint = { ...sweep.checkpoint, seconds: secondsAtLastResult[at]! };
    });
    throw error;
  } finally {
    isOver = true;
    clearInterval(timer);
    for (const sweep of sweeps) sweep.flush();
  }
}

/** The sweep that has had the least time, so that a slow protocol cannot starve the others. */
function nextSweep(
  sweeps: readonly SeedSweep[],
  runner: Runner,
  isWanted: (sweep: SeedSweep) => boolean,
): SeedSweep | undefined {
  const running = sweeps.reduce((sum, sweep) => sum + sweep.running, 0);
  return sweeps
    .filter((sweep) => sweep.hasWork && isWanted(sweep) && runner.hasRoom(running, sweep))
    .sort((a, b) => a.allottedMs - b.allottedMs)[0];
}

/**
 * Returns a function that gives the elapsed time. Each call also divides that time among the sweeps' checkpoints, in
 * proportion to the work done for each.
 */
function stopwatch(sweeps: readonly SeedSweep[]): () => number {
  const before = sweeps.map(({ checkpoint }) => checkpoint.seconds);
  let lastMs = performance.now();
  let elapsedMs = 0;
  return () => {
    const nowMs = performance.now();
    elapsedMs += Math.min(nowMs - lastMs, LONGEST_TICK_MS);
    lastMs = nowMs;
    const busyMs = sweeps.reduce((sum, sweep) => sum + sweep.busyMs, 0);
    sweeps.forEach((sweep, at) => {
      const share = busyMs > 0 ? sweep.busyMs / busyMs : 1 / sweeps.length;
      sweep.checkpoint = { ...sweep.checkpoint, seconds: before[at]! + (share * elapsedMs) / 1000 };
    });
    return elapsedMs;
  };
}
