import { cpSync, existsSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '../../history/input-error.ts';
import { keptFolder, SoakFolder } from '../../store/soak/folder.ts';
import type { Plan } from '../../store/soak/plan.ts';
import type { Checkpoint } from '../../store/soak/result.ts';
import { gapsIn, joinSpans, overlapOf, spansText } from '../../store/soak/spans.ts';
import {
  type ProtocolSummary,
  readBaseline,
  readSummary,
  type SoakSummary,
  summaryOf,
} from '../../store/soak/summary.ts';
import { sinceBaseline } from './baseline.ts';
import { subjectDifference } from './compatibility.ts';
import { failuresToKeep } from './keep-failures.ts';
import { missingParts, wholePlan } from './merged-plan.ts';
import { checkpointOf, resultOf } from './result.ts';
import type { Soaked, SoakOptions } from './soak.ts';
import { addTallies } from './tally.ts';

interface MergeOptions extends Pick<SoakOptions, 'out' | 'baseline' | 'reports'> {
  /** The folder, or the summary.json, of each part. */
  readonly parts: readonly string[];
}

/** Joins soaks of the same protocols on different seeds. It refuses overlaps; gaps leave the verdict `unknown`. */
export function merge(options: MergeOptions): Soaked {
  const parts = options.parts.map((path): Soaked => {
    const summary = readSummary(path);
    return { summary, dir: statSync(path).isDirectory() ? path : dirname(path) };
  });
  if (parts.length === 0) throw new InputError("Name the shards' folders to merge.");
  parts.forEach((part, at) => {
    for (const other of parts.slice(0, at)) refuseConflict(other, part);
  });
  const baseline = options.baseline === undefined ? undefined : readBaseline(options.baseline);
  const folder = new SoakFolder(options.out, options.reports);
  try {
    folder.requireUnused();
    const summary = folder.writing(() => mergedSummary(parts, folder.dir, baseline));
    folder.publish(summary);
    return { dir: folder.dir, summary };
  } finally {
    folder.close();
  }
}

function refuseConflict(a: Soaked, b: Soaked): void {
  const refuse = (why: string): never => {
    throw new InputError(`Cannot merge ${a.dir} with ${b.dir}: ${why}.`);
  };
  const difference = subjectDifference(a.summary, b.summary);
  if (difference) refuse(`the first ran ${difference}. Merge only parts of one soak`);
  for (const { protocol, covered } of a.summary.protocols) {
    const overlap = overlapOf(covered, resultIn(b, protocol).covered);
    if (overlap) refuse(`they overlap, as both ran ${spansText([overlap])} of ${protocol}. Leave one of them out`);
  }
}

function mergedSummary(parts: readonly Soaked[], dir: string, baseline: SoakSummary | undefined): SoakSummary {
  const summaries = parts.map(({ summary }) => summary);
  const plan = wholePlan(summaries);
  const missing = missingParts(parts);
  const gaps = [...missing];
  const protocols = summaries[0]!.protocols.map((first): ProtocolSummary => {
    const checkpoint = parts.map((part) => checkpointOf(resultIn(part, first.protocol))).reduce(addCheckpoints);
    const unrun = unrunSeeds(plan, checkpoint);
    if (unrun) gaps.push(`${first.protocol} was not run on ${unrun}`);
    const result = resultOf(first, checkpoint, unrun ? `it was not run on ${unrun}` : missing[0]);
    const kept = failuresToKeep(result).flatMap((wanted) => copyKept(parts, first.protocol, wanted.dir, dir));
    return { ...result, digest: first.digest, kept, ...sinceBaseline(result, baseline) };
  });
  const startedAt = summaries.map((summary) => summary.startedAt).sort()[0]!;
  return { ...summaryOf({ status: 'merged', startedAt, plan, gaps, protocols }), squall: summaries[0]!.squall };
}

/** The planned seeds that no part ran. A timed or stopped search is not expected to run them all. */
function unrunSeeds({ fromSeed, seeds, forMs }: Plan, { covered, stopped }: Checkpoint): string | undefined {
  const gaps = seeds === undefined || forMs || stopped ? [] : gapsIn([fromSeed, fromSeed + seeds], covered);
  return gaps.length > 0 ? spansText(gaps) : undefined;
}

function addCheckpoints(a: Checkpoint, b: Checkpoint): Checkpoint {
  return {
    tally: addTallies(a.tally, b.tally),
    covered: joinSpans([...a.covered, ...b.covered]),
    seconds: a.seconds + b.seconds,
    stopped: a.stopped ?? b.stopped,
  };
}

/**
 * Copies a kept run from the part that has it. The path is computed, because one read from a summary could point
 * outside the soak's folder.
 */
function copyKept(parts: readonly Soaked[], protocol: string, dir: string, into: string): ProtocolSummary['kept'] {
  for (const part of parts) {
    const run = resultIn(part, protocol).kept.find(
      ({ property, seed }) => keptFolder(protocol, property, seed) === dir,
    );
    if (!run || !existsSync(join(part.dir, dir))) continue;
    cpSync(join(part.dir, dir), join(into, dir), { recursive: true });
    return [{ ...run, dir }];
  }
  return [];
}

function resultIn({ summary }: Soaked, protocol: string): ProtocolSummary {
  return summary.protocols.find((result) => result.protocol === protocol)!;
}
