/**
 * The story that `squall compare` ends with. It takes the gravest failure of the first protocol that failed, shrinks
 * it, and contrasts it with a protocol that passed.
 */
import { join, relative } from 'node:path';
import { verdictLines } from '../../report/run/text.ts';
import type { Pool } from '../../search/pool/pool.ts';
import type { Watched } from '../../search/pool/tasks.ts';
import { keepRun } from '../../search/soak/save-failure.ts';
import { differingOptions } from '../../search/soak/variants.ts';
import { defaultFolder } from '../../store/run/folder.ts';
import type { ProtocolResult } from '../../store/soak/result.ts';
import type { Spec } from '../../store/spec.ts';
import { type ColumnNames, explainFailure } from './explain.ts';

interface FirstFailure {
  readonly of: ProtocolResult;
  readonly dir: string;
  readonly lines: readonly string[];
}

interface Subject {
  readonly seed: string;
  readonly dir: string;
  readonly passing: Spec | undefined;
  readonly names: ColumnNames | undefined;
}

/** Saves the run under `out`. Returns undefined if no protocol failed. */
export async function explainFirstFailure(
  pool: Pool,
  results: readonly ProtocolResult[],
  out = 'runs',
): Promise<FirstFailure | undefined> {
  const of = results.find(({ verdict }) => verdict === 'invalid');
  if (!of) return undefined;
  const { property, firstSeed, examples } = of.groups[0]!;
  const lost = examples.find(({ mishap }) => mishap);
  const seed = String(lost?.seed ?? firstSeed);
  const folder = (name: string): string => join(out, relative('runs', defaultFolder(of.protocol, name)));
  if (!lost) {
    const passing = closestPassing(of, results);
    const subject: Subject = {
      seed,
      dir: folder(`${seed}-shrunk`),
      passing: passing?.spec,
      names:
        passing?.spec.protocol === of.spec.protocol ? { failing: of.protocol, passing: passing.protocol } : undefined,
    };
    const outcome = await pool.call<typeof explain>(new URL(import.meta.url), of.spec, subject);
    if ('result' in outcome) return { of, dir: subject.dir, lines: outcome.result };
  }
  const dir = folder(seed);
  const record = await keepRun(pool, of.spec, { seed, property, dir, lostRun: lost?.mishap }, false);
  return record && { of, dir, lines: [...verdictLines(record, `seed ${seed}`), `Saved in ${dir}`] };
}

/** The same protocol under the most similar options, or else the first other protocol that passed. */
function closestPassing(failed: ProtocolResult, results: readonly ProtocolResult[]): ProtocolResult | undefined {
  const passed = results.filter(({ verdict }) => verdict === 'valid');
  const [variant] = passed
    .filter(({ spec }) => spec.protocol === failed.spec.protocol)
    .sort((a, b) => differingOptions(failed, a).length - differingOptions(failed, b).length);
  return variant ?? passed[0];
}

/** Runs in a thread of the pool, since any schedule that the shrinker tries may loop. */
export default async function explain({ experiment, load }: Watched, subject: Subject): Promise<readonly string[]> {
  const { seed, passing, dir, names } = subject;
  return explainFailure(experiment, seed, passing && (await load(passing)), dir, names).lines;
}
