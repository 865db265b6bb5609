import seedrandom from 'seedrandom';

/** A generator of random draws. All are made with integer arithmetic or exact division, so every runtime agrees. */
export class Random {
  private readonly seed: number;
  private int32: (() => number) | undefined;

  constructor(seed: number) {
    this.seed = seed;
    this.int32 = undefined;
  }

  /** A number from 0 up to, but not including, 1. */
  fraction(): number {
    return ((this.int32 ?? this.seeded())() >>> 0) / 0x1_0000_0000;
  }

  /** An integer from 0 up to, but not including, `bound`. */
  below(bound: number): number {
    return Math.floor(this.fraction() * bound);
  }

  /** An integer from `low` to `high`, both included. */
  between(low: number, high: number): number {
    return low + this.below(high - low + 1);
  }

  /** Halves `length` from 0 to `most` times. */
  halved(length: number, most: number): number {
    return Math.floor(length / (1 << this.below(most + 1)));
  }

  /** Gives true with probability `rate`. */
  chance(rate: number): boolean {
    return rate > 0 && this.fraction() < rate;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)]!;
  }

  /** One of `items`, each as likely as its weight. */
  weighted<Item>(items: readonly Item[], weightOf: (item: Item) => number): Item {
    let left = this.fraction() * items.reduce((sum, item) => sum + weightOf(item), 0);
    for (const item of items) {
      left -= weightOf(item);
      if (left < 0) return item;
    }
    return items.at(-1)!;
  }

  shuffled<Item>(items: readonly Item[]): Item[] {
    const result = items.slice();
    for (let end = result.length - 1; end > 0; end--) {
      const other = this.below(end + 1);
      const item = result[other]!;
      result[other] = result[end]!;
      result[end] = item;
    }
    return result;
  }

  /** Seeding waits for the first draw, since a short trial leaves most generators unused. An integer seeds fastest. */
  private seeded(): () => number {
    this.int32 = seedrandom.tychei(this.seed as unknown as string).int32;
    return this.int32;
  }
}

/** Each part of a trial has its own generator, so that a draw more in one does not shift the others. */
export const GENERATOR = { network: 0, nemesis: 1, workload: 2, timers: 3, firstNode: 4 } as const;

/** The generators of one seed. The healed phase has a second set, so that it does not depend on earlier draws. */
export class Generators {
  private readonly low: number;
  private readonly high: number;

  constructor(seed: string, phase: 'faults' | 'healed' = 'faults') {
    let low = phase === 'faults' ? 0x243f6a88 : 0x13198a2e;
    let high = 0x03707344;
    for (let at = 0; at < seed.length; at++) {
      low = scramble(low ^ seed.charCodeAt(at));
      high = scramble(high + low);
    }
    this.low = low;
    this.high = high;
  }

  /** One number from 0 up to 1, which is cheaper than opening a generator for it. */
  fraction(): number {
    return (scramble(this.high + 0x6a09e667) >>> 0) / 0x1_0000_0000;
  }

  open(generator: number): Random {
    const low = scramble(this.low + Math.imul(generator, 0x9e3779b9)) >>> 0;
    return new Random((scramble(this.high ^ generator) >>> 11) * 0x1_0000_0000 + low);
  }
}

/** A one-to-one mixing of 32 bits. */
function scramble(bits: number): number {
  const once = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}
