/** What `squall explore` does. Unlike `explore`, it loads the protocol by name, and always saves a counterexample. */

import { type ExploreOptions, runExplore } from '../../library/explore.ts';
import type { Exploration } from '../../search/explore/explore.ts';
import { folderFor } from '../../store/run/default-folder.ts';
import { type Experiment, loadExperiment } from '../../trial/experiment.ts';
import type { Interruptible } from '../interruption.ts';

export interface ExploreRequest extends Omit<ExploreOptions, 'signal'> {
  /** A built-in name, or the path of a module. */
  readonly protocol: string;
  readonly interruptible: Interruptible;
}

export async function exploreAndSave(
  request: ExploreRequest,
): Promise<{ experiment: Experiment; exploration: Exploration }> {
  const { protocol, options, faults, interruptible, ...search } = request;
  const experiment = await loadExperiment({ protocol, options, faults });
  const out = request.out ?? folderFor(experiment, 'explore');
  return {
    experiment,
    exploration: await interruptible((signal) => runExplore(experiment, { ...search, out, signal })),
  };
}
