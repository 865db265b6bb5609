import { writeReport } from '../report/run/page.ts';
import type { Exploration, ExploreOptions as FullExploreOptions } from '../search/explore/explore.ts';
import type { Protocol } from '../sim/api/protocol.ts';
import { withoutImpliedKinds } from '../store/implied-kinds.ts';
import type { Experiment } from '../trial/experiment.ts';
import type { Settings } from '../trial/settings.ts';
import { checkOptions, experimentOf } from './arguments.ts';

export interface ExploreOptions extends Omit<FullExploreOptions, 'destination'>, Pick<Settings, 'options' | 'faults'> {
  /** A folder in which to save a counterexample, with its report. Default: nothing is written. */
  readonly out?: string;
}

const EXPLORE_OPTIONS = [
  'ballots',
  'crashes',
  'operations',
  'depth',
  'timeoutMs',
  'maxMegabytes',
  'signal',
  'onProgress',
  'options',
  'faults',
  'out',
] as const;

/** Checks every schedule within bounds, and finds the shortest that fails. */
export async function explore(protocol: Protocol | string, options: ExploreOptions = {}): Promise<Exploration> {
  checkOptions('explore', options, EXPLORE_OPTIONS);
  return runExplore(experimentOf(protocol, options), options);
}

/** The search behind both `explore` and `squall explore`. It is loaded on first use, to keep importing Squall quick. */
export async function runExplore(experiment: Experiment, options: ExploreOptions): Promise<Exploration> {
  const destination = options.out === undefined ? undefined : { dir: options.out, decorate: writeReport };
  const search = await import('../search/explore/explore.ts');
  return withoutImpliedKinds(await search.explore(experiment, { ...options, destination }));
}
