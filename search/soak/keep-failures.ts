// Chooses which failing runs stay in a soak's folder: the shortest few for each broken property. save-failure.ts
// records each one.
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { keptFolder, type Reports, type SoakFolder } from '../../store/soak/folder.ts';
import type { ProtocolResult } from '../../store/soak/result.ts';
import type { Kept, ProtocolSummary } from '../../store/soak/summary.ts';
import type { Example } from '../../store/soak/tally.ts';
import type { Pool } from '../pool/pool.ts';
import { commandFor } from './result.ts';
import { keepRun, SHRINK_MS } from './save-failure.ts';

/** Bounds the folder even for a protocol that makes up the names of its properties. */
const MOST_GROUPS = 20;
/** Each run is shrunk for this long, even if the time for all of them is spent. */
const SHORTEST_SHRINK_MS = 2000;
const UNREPEATABLE = 'It did not fail in this way when it was run again, so it depends on more than its seed.';

interface Keeping {
  readonly pool: Pool;
  readonly folder: SoakFolder;
  readonly reports?: Reports;
  readonly forMs?: number;
  readonly shrinkOneMs?: number;
}

/** The failing runs of a protocol that are worth keeping. */
export function failuresToKeep({ protocol, groups }: ProtocolResult): (Example & Pick<Kept, 'property' | 'dir'>)[] {
  return groups
    .slice(0, MOST_GROUPS)
    .flatMap(({ property, examples }) =>
      examples.map((example) => ({ ...example, property, dir: keptFolder(protocol, property, example.seed) })),
    );
}

/** The time for shrinking one run, of `leftMs` for it and those that wait. Earlier runs are shorter, and get more. */
export function shrinkMsOf(leftMs: number, waiting: number): number {
  return Math.min(Math.max(waiting > 0 ? leftMs / 2 : leftMs, SHORTEST_SHRINK_MS), SHRINK_MS);
}

/** Saves the chosen runs that are not on disk yet, calls `onKept` for each, and removes the runs that they replace. */
export async function keepFailures(
  results: readonly ProtocolSummary[],
  { pool, folder, reports, forMs, shrinkOneMs }: Keeping,
  onKept: (kept: Kept) => void,
): Promise<void> {
  const jobs = results.flatMap((result) =>
    failuresToKeep(result)
      .slice(0, shrinkOneMs === undefined ? undefined : 1)
      .filter(({ dir }) => !result.kept.some((kept) => kept.dir === dir))
      .map((wanted) => ({ result, ...wanted })),
  );
  // Whoever gives a soak a length expects it to end at about that time.
  const endMs = performance.now() + (forMs === undefined ? Infinity : Math.max(forMs / 4, SHRINK_MS));
  const work = async (): Promise<void> => {
    for (let job = jobs.shift(); job; job = jobs.shift()) {
      const { result, property, seed, dir } = job;
      const target = join(folder.dir, dir);
      const saved = await keepRun(pool, result.spec, {
        seed: `${seed}`,
        property,
        dir: target,
        lostRun: job.mishap,
        shrinkMs: shrinkOneMs ?? shrinkMsOf(endMs - performance.now(), jobs.length),
      });
      if (!saved) continue;
      folder.writing(() => reports?.decorate?.(target));
      const again = saved.violations.find((violation) => violation.property === property);
      const message = again?.message ?? `${job.message}. ${UNREPEATABLE}`;
      const isShrunk = saved.origin === 'shrink';
      onKept({ property, seed, dir, steps: saved.steps, isShrunk, message, command: commandFor(result, seed) });
    }
  };
  await Promise.all(Array.from({ length: pool.threads }, work));
  for (const result of results) folder.writing(() => removeStaleRuns(folder.dir, result));
}

/** Removes runs that are no longer among the shortest, and any that were left half written. */
function removeStaleRuns(root: string, result: ProtocolResult): void {
  const wanted = failuresToKeep(result).map(({ dir }) => join(root, dir));
  for (const group of new Set(wanted.map(dirname).filter(existsSync))) {
    for (const name of readdirSync(group)) {
      const isOurs = /^(\d+|\.squall-[0-9a-f]+)$/.test(name);
      if (isOurs && !wanted.includes(join(group, name))) rmSync(join(group, name), { recursive: true, force: true });
    }
  }
}
