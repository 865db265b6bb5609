// Checks which seeds were asked for, fills in the defaults, and works out each shard's share.
import { InputError } from '../../history/input-error.ts';
import type { Plan } from '../../store/soak/plan.ts';
import type { Span } from '../../store/soak/spans.ts';
import { freshSeed } from '../../trial/seed.ts';
import { checkWhole } from '../../trial/settings.ts';

const DEFAULT_SEEDS = 10_000;
const MOST_SHARDS = 1000;
/** The shards of a timed soak start this far apart: more seeds than a machine runs in a year. */
const SHARD_STRIDE = 1e12;
const LARGEST = 4e15;

export function planOf(asked: Partial<Plan>): Plan {
  const { forMs, shard, failFast = false } = asked;
  const seeds = asked.seeds ?? (forMs === undefined ? DEFAULT_SEEDS : undefined);
  const fromSeed = asked.fromSeed ?? (forMs === undefined ? 1 : freshSeed());
  checkWhole('The number of seeds', seeds ?? 1, 1, LARGEST);
  checkWhole('The first seed', fromSeed, 0, LARGEST);
  checkWhole('The length of the soak in milliseconds', forMs ?? 1, 1);
  if (shard) {
    checkWhole('The number of shards', shard.count, 1, MOST_SHARDS);
    checkWhole("The shard's number", shard.index, 1, shard.count);
    if (seeds !== undefined && seeds < shard.count) {
      throw new InputError(
        `${shard.count} shards need a seed each, not ${seeds} in all. Ask for more seeds, or fewer shards.`,
      );
    }
  }
  return { fromSeed, seeds, forMs, shard, failFast };
}

/** The seeds of this shard alone. */
export function seedsOf({ fromSeed, seeds, shard = { index: 1, count: 1 } }: Plan): Span {
  const boundary = (index: number): number =>
    fromSeed +
    (seeds === undefined ? index * SHARD_STRIDE : Number((BigInt(seeds) * BigInt(index)) / BigInt(shard.count)));
  return [boundary(shard.index - 1), boundary(shard.index)];
}
