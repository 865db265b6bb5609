// A single run is recorded on the main thread, where an endless loop could not be stopped. So a user's protocol is
// first run in a worker thread, to learn whether it returns.
import type { Step } from '../../sim/recording/schedule.ts';
import { partsOf } from '../../store/module-path.ts';
import type { LostRun } from '../../store/soak/lost-run.ts';
import type { Experiment } from '../../trial/experiment.ts';
import { runSeed } from '../../trial/seed.ts';
import { replayTrial } from '../../trial/trial.ts';
import { withLostRunAsViolation } from './lost-run.ts';
import type { Callable, Outcome, Watched } from './tasks.ts';

/** Returns the experiment unchanged, or, if these steps would hang or crash it, one that reports that as a violation. */
export async function afterDryRun(experiment: Experiment, steps: readonly Step[]): Promise<Experiment> {
  const lostRun = await findLostRun(experiment, steps);
  return lostRun ? withLostRunAsViolation(experiment, lostRun) : experiment;
}

/** Does `Pool.call` in a pool of its own. A built-in protocol is trusted, so for one it only returns undefined. */
export async function callWatched<Called extends Callable>(
  module: URL,
  { spec }: Experiment,
  input: Parameters<Called>[1],
  signal?: AbortSignal,
): Promise<Outcome<Awaited<ReturnType<Called>>> | undefined> {
  if (partsOf(spec.protocol).path === undefined) return undefined;
  const { withPool } = await import('./pool.ts');
  return withPool(1, (pool) => {
    if (signal?.aborted) pool.interrupt();
    signal?.addEventListener('abort', () => pool.interrupt());
    return pool.call<Called>(module, spec, input);
  });
}

/** Plays a seed or a schedule in a watched thread. Returns how the run was lost, or undefined if it was not. */
export async function findLostRun(
  experiment: Experiment,
  subject: string | readonly Step[],
): Promise<LostRun | undefined> {
  const outcome = await callWatched<typeof play>(new URL(import.meta.url), experiment, subject);
  return outcome && 'lostRun' in outcome ? outcome.lostRun : undefined;
}

export default function play({ experiment, probe }: Watched, subject: string | readonly Step[]): void {
  if (typeof subject === 'string') {
    probe();
    runSeed(experiment, subject);
  } else replayTrial(experiment, subject);
}
