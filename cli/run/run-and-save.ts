/** What `squall run` does. Unlike `run`, it loads the protocol by name, always saves, and survives a run that hangs. */

import { seedOf } from '../../library/arguments.ts';
import type { StrategyName } from '../../nemesis/mix.ts';
import { writeReport } from '../../report/run/page.ts';
import { lostRunOf } from '../../search/pool/dry-run.ts';
import { recordUpTo } from '../../search/pool/lost-run.ts';
import { folderFor } from '../../store/run/default-folder.ts';
import { runCommand } from '../../trial/command-line.ts';
import { loadExperiment } from '../../trial/experiment.ts';
import type { SavedRun } from '../../trial/saved-run.ts';
import { freshSeed } from '../../trial/seed.ts';
import type { Settings } from '../../trial/settings.ts';

export interface RunRequest extends Settings {
  /** A built-in name, or the path of a module. */
  readonly protocol: string;
  readonly seed?: string;
  readonly out?: string;
}

export interface SavedSeed extends SavedRun {
  readonly seed: string;
  /** The strategy that made the run. It is not known for one that was lost before it began, or with its process. */
  readonly strategy: StrategyName | undefined;
  /** The command line that repeats the run. */
  readonly command: string;
}

export async function runAndSave({ seed: given, out, ...system }: RunRequest): Promise<SavedSeed> {
  const experiment = await loadExperiment(system);
  const seed = seedOf(given ?? freshSeed());
  const dir = out ?? folderFor(experiment, seed);
  const lostRun = await lostRunOf(experiment, seed);
  const saved = recordUpTo(lostRun, experiment, seed, { dir, decorate: writeReport });
  const strategy = saved.record.mix?.strategy ?? lostRun?.strategy;
  return { ...saved, seed, strategy, command: runCommand(experiment.spec, experiment.protocol.options, seed) };
}
