import type { Kind, Op } from '../rules/rules.ts';

/** The operations placed so far, last first. */
export interface Trail {
  readonly op: Op;
  /** When it was placed. */
  readonly time: number;
  readonly previous: Trail | undefined;
}

const NOTHING_USED: readonly number[] = [];

/**
 * One way in which the history so far could have happened. To place an operation is to give it its position in the
 * order. Each open operation has two bits:
 *
 * - met: it does not have to be placed any more. Either it has been placed, or it is indeterminate, or it can go
 *   unobserved just before an overwrite that has been placed.
 * - free: it can still be placed, and so change the state. A read is never free.
 *
 * Setting either bit only adds choices. So a configuration that has all the bits of another can do whatever the other
 * can, and is said to dominate it if the rest is no worse.
 */
export class Configuration {
  state: unknown;
  readonly bits: number[];
  trail: Trail | undefined = undefined;
  /** How many pooled operations it has used: pairs of a kind's id and a count, in order of id. */
  used = NOTHING_USED;
  /** A weighted sum of those counts. */
  cost = 0;
  /**
   * A hash of the placed operations that could be met only by placing them. One configuration dominates another only if
   * their hashes are equal.
   */
  hash = 0;
  /** Whether placing the last operation was pointless unless the next one builds on the state that it left. */
  idle = false;
  dominated = false;
  /** How many indeterminate operations it has left out at their deadlines. */
  skipped = 0;
  /** Whether it has placed an operation ahead of the due one, and no read has seen that yet. */
  unobserved = false;
  /** How promising it is, when the sweep has to choose. */
  score = 0;

  constructor(state: unknown, bits: number[]) {
    this.state = state;
    this.bits = bits;
  }

  copy(): Configuration {
    const copy = new Configuration(this.state, this.bits.slice());
    copy.trail = this.trail;
    copy.used = this.used;
    copy.cost = this.cost;
    copy.hash = this.hash;
    copy.skipped = this.skipped;
    return copy;
  }

  isMet(op: Op): boolean {
    return (this.bits[op.word]! & op.bit) !== 0;
  }

  isFree(op: Op): boolean {
    return (this.bits[op.word]! & (op.bit << 1)) !== 0;
  }

  set(op: Op, met: boolean, free: boolean): void {
    this.bits[op.word] = (this.bits[op.word]! & ~(op.bit * 3)) | (met ? op.bit : 0) | (free ? op.bit << 1 : 0);
  }

  record(op: Op, time: number): void {
    this.trail = { op, time, previous: this.trail };
  }

  usesOf(kind: Kind): number {
    const at = this.placeOf(kind);
    return this.used[at] === kind.id ? this.used[at + 1]! : 0;
  }

  use(kind: Kind): void {
    const at = this.placeOf(kind);
    const { used } = this;
    this.used = used[at] === kind.id ? used.with(at + 1, used[at + 1]! + 1) : used.toSpliced(at, 0, kind.id, 1);
    // An overwrite can be placed in any state, so using one up costs more.
    this.cost += kind.overwrites ? 3 : 2;
  }

  dominates(other: Configuration): boolean {
    if (this.state !== other.state || this.hash !== other.hash || this.cost > other.cost) return false;
    const { bits } = this;
    for (let word = 0; word < bits.length; word++) if ((other.bits[word]! & ~bits[word]!) !== 0) return false;
    return this.used === other.used || usesNoMore(this.used, other.used);
  }

  private placeOf(kind: Kind): number {
    let low = 0;
    for (let high = this.used.length >> 1; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.used[2 * middle]! < kind.id) low = middle + 1;
      else high = middle;
    }
    return 2 * low;
  }
}

function usesNoMore(mine: readonly number[], theirs: readonly number[]): boolean {
  for (let at = 0, other = 0; at < mine.length; at += 2) {
    while (other < theirs.length && theirs[other]! < mine[at]!) other += 2;
    if (theirs[other] !== mine[at] || theirs[other + 1]! < mine[at + 1]!) return false;
  }
  return true;
}
