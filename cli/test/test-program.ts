/** What `squall test` does: a short soak of a Maelstrom program, under the conditions that Maelstrom's flags give. */

import { runSoak, type Soaked, type SoakRequest } from '../../library/soak.ts';
import { maelstromSource } from '../../maelstrom/source.ts';
import { launchOf } from './bin.ts';

const USUAL_MS = 3000;
const LEAST_SEEDS = 5;
const MOST_SEEDS = 1000;
const SHRINK_MS = 10_000;
/** A large cluster that gossips takes a million steps in an ordinary test. */
const MAX_STEPS = 5_000_000;

export interface TestRequest extends Omit<SoakRequest, 'protocols' | 'shrinkOneMs'> {
  /** The program, or a shell script that starts it. */
  readonly bin: string;
  readonly args: readonly string[];
}

export function runTest({ bin, args: given, ...request }: TestRequest): Promise<Soaked> {
  const { file, args, env } = launchOf(bin, given);
  const leastSeeds = Math.max(request.leastSeeds ?? 0, LEAST_SEEDS);
  const isOpen = request.seeds === undefined && request.forMs === undefined;
  return runSoak({
    ...request,
    ...(isOpen && { forMs: USUAL_MS, seeds: Math.max(MOST_SEEDS, leastSeeds) }),
    protocols: [maelstromSource(file)],
    options: { ...request.options, args, env },
    fromSeed: request.fromSeed ?? 1,
    maxSteps: request.maxSteps ?? MAX_STEPS,
    leastSeeds,
    shrinkOneMs: SHRINK_MS,
  });
}
