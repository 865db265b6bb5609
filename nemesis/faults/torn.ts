import { type Extent, sectorsOf } from '../../sim/disk/file-disk.ts';
import { keepsOf, type UnsyncedKey } from '../../sim/disk/torn.ts';
import type { Random } from '../../sim/random.ts';
import type { KeptWrite } from '../../sim/recording/steps.ts';
import type { Nemesis } from '../nemesis.ts';

/** The chance for each key that a torn crash keeps it. The extremes find flaws that need just one kept, or one lost. */
const KEPT_SHARES = [0.5, 0.5, 0.15, 0.85];

/** Has each crash keep some of its node's unsynced writes. */
export function tearWrites({ cluster, random }: Nemesis): void {
  cluster.tear = (unsynced) => (unsynced[0]?.change ? tearFiles : tearKeys)(random, unsynced);
}

function tearKeys(random: Random, unsynced: readonly UnsyncedKey[]): KeptWrite[] {
  const share = random.pick(KEPT_SHARES);
  const choices = unsynced.map(({ writes }) => (random.chance(share) ? 1 + random.below(writes.length) : 0));
  return keepsOf(unsynced, choices);
}

/** Keeps the changes up to some moment, or else any of them. Half of the time, one write that stays is cut short. */
function tearFiles(random: Random, unsynced: readonly UnsyncedKey[]): KeptWrite[] {
  const share = random.pick(KEPT_SHARES);
  const kept = random.chance(0.5)
    ? unsynced.slice(0, 1 + random.below(unsynced.length))
    : unsynced.filter(() => random.chance(share));
  const writes = kept.filter(({ change }) => change!.extent && change!.extent.end - change!.extent.start > 1);
  const isTorn = writes.length > 0 && random.chance(0.5);
  const torn = isTorn ? (random.chance(0.5) ? writes.at(-1) : random.pick(writes)) : undefined;
  return kept.map((entry) => ({ key: entry.key, ...(entry === torn && partOf(random, entry.change!.extent!)) }));
}

function partOf(random: Random, extent: Extent): Pick<KeptWrite, 'bytes' | 'lostSectors'> {
  const [size, sectors] = [extent.end - extent.start, sectorsOf(extent)];
  if (sectors > 1 && random.chance(0.25)) return { lostSectors: 1 + random.below(sectors - 1) };
  // A record that lacks only its last byte, such as a newline, is easily taken for a whole one.
  return { bytes: random.chance(0.2) ? size - 1 : 1 + random.below(size - 1) };
}
