/** What `squall compare` does: runs the same seeds on each protocol, and then explains the first failure. */
import { withPool } from '../../search/pool/pool.ts';
import { type CompareOptions, compareIn } from '../../search/soak/compare.ts';
import { planOf } from '../../search/soak/plan.ts';
import type { Plan } from '../../store/soak/plan.ts';
import type { ProtocolResult } from '../../store/soak/result.ts';
import { explainFirstFailure, type FirstFailure } from './first-failure.ts';

/** The protocols, and the seeds to run on each. */
export type SeedSearch = Omit<CompareOptions, 'onProgress'>;

export interface CompareRequest extends SeedSearch {
  /** Whether to shrink and save the first failure. */
  readonly explain: boolean;
  /** The folder to save it under. Default: runs. */
  readonly out?: string;
  /** Is shown the results so far while the seeds run, and is then cleared. */
  readonly progress: { show(soFar: readonly ProtocolResult[], plan: Plan): void; clear(): void };
  /** Gets the results as soon as they are known, since shrinking may take a minute more. */
  onResults(results: readonly ProtocolResult[]): void;
}

export interface Comparison {
  readonly results: readonly ProtocolResult[];
  readonly failure: FirstFailure | undefined;
}

export function compareProtocols({
  explain,
  out,
  progress,
  onResults,
  ...search
}: CompareRequest): Promise<Comparison> {
  const plan = planOf(search);
  return withPool(search.workers, async (pool) => {
    const searching = compareIn(pool, { ...search, onProgress: (soFar) => progress.show(soFar, plan) });
    const results = await searching.finally(() => progress.clear());
    onResults(results);
    return { results, failure: explain ? await explainFirstFailure(pool, results, out) : undefined };
  });
}
