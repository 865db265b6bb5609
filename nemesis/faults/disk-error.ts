import type { DiskError } from '../../sim/recording/schedule.ts';
import type { Nemesis } from '../nemesis.ts';

/** A run's chance that a call starts to fail. Low ones let a program get far before its first error. */
const CHANCES = [0.005, 0.02, 0.05, 0.2];

/** Fails single calls. Now and then the disk stays broken or full for a while, so that retries fail too. */
export function failDisks(nemesis: Nemesis): void {
  const { cluster, random, victims } = nemesis;
  const names = new Set(victims.map(({ self }) => self));
  const broken = new Map<string, DiskError['code']>();
  let chance: number | undefined;

  cluster.diskFault = (node, { call, bytes, needsSpace }) => {
    if (!names.has(node)) return undefined;
    const standing = broken.get(node);
    if (standing) return standing === 'EIO' || needsSpace ? { call, code: standing } : undefined;
    chance ??= random.pick(CHANCES);
    if (!random.chance(chance)) return undefined;
    const code = needsSpace && random.chance(0.5) ? 'ENOSPC' : 'EIO';
    if (random.chance(0.25)) {
      broken.set(node, code);
      nemesis.later(() => broken.delete(node));
    }
    return bytes > 1 && random.chance(0.5) ? { call, code, bytes: 1 + random.below(bytes - 1) } : { call, code };
  };
}
