import type { Options } from '../../sim/api/protocol.ts';
import type { ProtocolResult } from '../../store/soak/result.ts';
import type { Tally } from '../../store/soak/tally.ts';
import type { Settings } from '../../trial/settings.ts';
import type { Pool } from '../pool/pool.ts';
import { Campaign } from './campaign.ts';
import { dispatch } from './dispatch.ts';
import { planOf, seedsOf } from './plan.ts';
import { resultOf } from './result.ts';
import { loadVariants } from './variants.ts';

/** Each lost run costs seconds, and a comparison is interactive, so it gives up on a protocol after this many. */
const MOST_LOST = 3;

export interface CompareOptions extends Settings {
  /** Built-in names, or paths of modules. An option applies to those that have it. */
  readonly protocols: readonly string[];
  /** Each protocol is run under each of these, on top of `options`. */
  readonly optionSets?: readonly Options[];
  /** Default: 10,000. */
  readonly seeds?: number;
  /** Default: 1. */
  readonly fromSeed?: number;
  /** Default: one for each core. */
  readonly workers?: number;
  /** Called several times a second. */
  readonly onProgress?: (soFar: readonly ProtocolResult[]) => void;
}

/** Runs the same seeds on each protocol. */
export async function compareIn(pool: Pool, options: CompareOptions): Promise<ProtocolResult[]> {
  const seeds = seedsOf(planOf({ seeds: options.seeds, fromSeed: options.fromSeed }));
  const underTest = await loadVariants(options.protocols, options, options.optionSets);
  const rules = { seeds, origin: seeds[0], failFast: false, givesUp: ({ lost }: Tally) => lost >= MOST_LOST };
  const campaigns = underTest.map(({ spec }) => new Campaign(spec, rules));
  const results = (): ProtocolResult[] => underTest.map((tested, at) => resultOf(tested, campaigns[at]!.checkpoint));
  await dispatch(campaigns, pool, { onTick: () => options.onProgress?.(results()) });
  if (campaigns.some(({ running }) => running > 0)) pool.restart();
  return results();
}
