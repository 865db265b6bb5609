// What the parts of a merge were to run between them, and what is missing. Merging in several steps gives the same
// answer as merging at once.
import type { Plan } from '../../store/soak/plan.ts';
import type { SoakSummary } from '../../store/soak/summary.ts';
import type { Soaked } from './soak.ts';

/** A merged summary records its missing shards only in these words, so they are part of the format. */
const MISSING_SHARD = /^shard (\d+)\/(\d+) is missing$/;

/** The shards that a part lacks, of the `count` that its soak was split into. */
interface Split {
  readonly count: number;
  readonly lacks: (index: number) => boolean;
}

export function wholePlan(summaries: readonly SoakSummary[]): Plan {
  const plans = summaries.map(({ plan }) => plan);
  const fromSeed = Math.min(...plans.map((plan) => plan.fromSeed));
  const forMs = plans.find((plan) => plan.forMs)?.forMs;
  const failFast = plans.some((plan) => plan.failFast);
  if (forMs) {
    // Timed parts draw their own first seeds, so the distance between them is no count of seeds.
    const isOneSoak = plans.length === 1 || summaries.every(readSplit);
    const seeds = isOneSoak && plans.every((plan) => plan.seeds === plans[0]!.seeds) ? plans[0]!.seeds : undefined;
    return { fromSeed, seeds, forMs, failFast };
  }
  const end = Math.max(...plans.map((plan) => plan.fromSeed + (plan.seeds ?? Number.POSITIVE_INFINITY)));
  return { fromSeed, seeds: Number.isFinite(end) ? end - fromSeed : undefined, forMs, failFast };
}

/** The shards that are missing and the parts that are unfinished, in words. */
export function missingParts(parts: readonly Soaked[]): string[] {
  return [...missingShards(parts.map(({ summary }) => summary)), ...parts.flatMap(unfinished)];
}

function missingShards(summaries: readonly SoakSummary[]): string[] {
  const splits = summaries.flatMap((summary) => readSplit(summary) ?? []);
  const count = splits[0]?.count ?? 0;
  // Parts that were split in different ways can be judged only by their seeds.
  if (splits.length < summaries.length || splits.some((split) => split.count !== count)) return [];
  return Array.from({ length: count }, (_, at) => at + 1)
    .filter((index) => splits.every(({ lacks }) => lacks(index)))
    .map((index) => `shard ${index}/${count} is missing`);
}

function readSplit({ plan: { shard }, gaps = [] }: SoakSummary): Split | undefined {
  if (shard) return { count: shard.count, lacks: (index) => index !== shard.index };
  const missing = gaps.map((gap) => MISSING_SHARD.exec(gap)).filter((match) => match !== null);
  if (missing.length === 0) return undefined;
  return { count: Number(missing[0]![2]), lacks: (index) => missing.some((match) => Number(match[1]) === index) };
}

function unfinished({ dir, summary: { status, plan, gaps = [] } }: Soaked): string[] {
  if (status === 'merged') return plan.forMs ? gaps.filter((gap) => !MISSING_SHARD.test(gap)) : [];
  return status === 'finished' ? [] : [`the soak in ${dir} did not run to its end`];
}
