import type { Plan } from '../../store/soak/plan.ts';
import type { ProtocolResult, ProtocolUnderTest } from '../../store/soak/result.ts';
import type { Tally } from '../../store/soak/tally.ts';
import type { Pool } from '../pool/pool.ts';
import { dispatch } from './dispatch.ts';
import { seedsOf } from './plan.ts';
import { resultOf } from './result.ts';
import { SeedSweep } from './seed-sweep.ts';

/** Each lost run costs seconds, and a comparison is interactive, so it gives up on a protocol after this many. */
const MOST_LOST = 3;

/** Runs the same seeds on each protocol. `onProgress` is called several times a second. */
export async function compareIn(
  pool: Pool,
  underTest: readonly ProtocolUnderTest[],
  plan: Plan,
  onProgress: (soFar: readonly ProtocolResult[]) => void,
): Promise<ProtocolResult[]> {
  const seeds = seedsOf(plan);
  const rules = { seeds, origin: seeds[0], failFast: false, givesUp: ({ lost }: Tally) => lost >= MOST_LOST };
  const sweeps = underTest.map(({ spec }) => new SeedSweep(spec, rules));
  const results = (): ProtocolResult[] => underTest.map((tested, at) => resultOf(tested, sweeps[at]!.checkpoint));
  await dispatch(sweeps, pool, { onTick: () => onProgress(results()) });
  if (sweeps.some(({ running }) => running > 0)) pool.restart();
  return results();
}
