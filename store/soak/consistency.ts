// A summary states several things twice, such as its runs and the seeds that they cover. If the two disagree, the file
// was damaged, and a verdict drawn from it could be wrong.

import type { Plan } from './plan.ts';
import { overallVerdict, type ProtocolResult } from './result.ts';
import { gapsIn, joinSpans, type Span, seedCount, spansText } from './spans.ts';

const STATUSES = ['running', 'interrupted', 'finished', 'merged'];

/** The parts of a summary that must agree with each other. */
interface Counted {
  readonly status: string;
  readonly verdict: string;
  readonly plan: Plan;
  readonly protocols: readonly ProtocolResult[];
}

/** The first contradiction in a summary, in words. */
export function inconsistencyIn({ status, verdict, plan, protocols }: Counted): string | undefined {
  const { fromSeed, seeds = Number.POSITIVE_INFINITY, shard } = plan;
  if (!STATUSES.includes(status)) return 'its status is not one that a soak has';
  if (protocols.length === 0) return 'it lists no protocol';
  if (new Set(protocols.map(({ protocol }) => protocol)).size < protocols.length) return 'it lists a protocol twice';
  if (shard && (shard.index < 1 || shard.index > shard.count)) return `there is no shard ${shard.index}/${shard.count}`;
  // The parts of a merge may each have drawn their own first seed.
  const planned: Span = [fromSeed, status === 'merged' ? Number.POSITIVE_INFINITY : fromSeed + seeds];
  for (const result of protocols) {
    const problem = seedProblem(result, planned) ?? countProblem(result);
    if (problem) return `${result.protocol} ${problem}`;
  }
  return verdict === overallVerdict(protocols) ? undefined : 'its verdict is not that of its protocols';
}

function seedProblem({ covered, runs, failingSeeds, groups }: ProtocolResult, planned: Span): string | undefined {
  if (seedCount(covered) !== runs || seedCount(joinSpans(covered)) !== runs) {
    return `counts ${runs} runs, but covers ${spansText(joinSpans(covered))}`;
  }
  if (covered.some((span) => gapsIn(span, [planned]).length > 0)) return 'covers seeds that are not in the plan';
  const stray = [
    ...failingSeeds,
    ...groups.flatMap(({ firstSeed, examples }) => [firstSeed, ...examples.map(({ seed }) => seed)]),
  ].find((seed) => !covered.some(([from, to]) => from <= seed && seed < to));
  return stray === undefined ? undefined : `failed on seed ${stray}, which it does not cover`;
}

function countProblem(result: ProtocolResult): string | undefined {
  const { runs, failures, progressed, limited, firstLimited, lost, failingSeeds, groups, verdict } = result;
  const { underFaults, secondUnknown } = result;
  const most = Math.max(failures, progressed, limited, lost, underFaults?.runs ?? 0, secondUnknown?.runs ?? 0);
  if (most > runs) return `has a count above its ${runs} runs`;
  if (underFaults && underFaults.progressed > underFaults.runs) return 'has more progress than runs before the heal';
  if (limited > 0 !== (firstLimited !== undefined)) return 'disagrees on whether a run hit a limit';
  const agrees =
    [failingSeeds.length > 0, verdict === 'invalid'].every((hasFailed) => hasFailed === failures > 0) &&
    groups.every((group) => group.runs > 0 && group.runs <= failures && group.examples.length > 0) &&
    groups.reduce((sum, group) => sum + group.runs, 0) >= failures;
  return agrees ? undefined : `counts ${failures} failures, which does not fit its verdict or the failures listed`;
}
