// The `plan` in summary.json.

/** One of `count` parts of a soak, from 1. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

/** Which seeds a soak is to run. `fromSeed` and `seeds` are those of all its shards together. */
export interface Plan {
  readonly fromSeed: number;
  readonly seeds?: number;
  readonly forMs?: number;
  readonly shard?: Shard;
  readonly failFast: boolean;
}
