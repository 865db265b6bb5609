/**
 * A zone holds every timing that a state can have, as a difference-bound matrix. Moment 0 is now, and each other moment
 * is when something pending falls due. Times are whole milliseconds.
 */
export const NOW = 0;

export class Zone {
  /** `bounds[a][b]` is the most by which moment `a` may come after moment `b`. Each bound is as tight as can be. */
  private readonly bounds: number[][];

  constructor(bounds: number[][] = [[0]]) {
    this.bounds = bounds;
  }

  /** A copy in which any time may have passed. */
  later(): Zone {
    return new Zone(this.bounds.map((row, a) => row.map((most, b) => (a === NOW && b !== NOW ? Infinity : most))));
  }

  /** A copy with only these moments, in this order. */
  keeping(moments: readonly number[]): Zone {
    return new Zone(moments.map((a) => moments.map((b) => this.bounds[a]![b]!)));
  }

  /** Requires that `a` is at most `most` after `b`. Returns false if no timing is left. */
  limit(a: number, b: number, most: number): boolean {
    const { bounds } = this;
    if (most >= bounds[a]![b]!) return true;
    if (most + bounds[b]![a]! < 0) return false;
    const fromB = bounds[b]!;
    for (const row of bounds) {
      for (let to = 0; to < row.length; to++) row[to] = Math.min(row[to]!, row[a]! + most + fromB[to]!);
    }
    return true;
  }

  /** Adds a moment from `minMs` to `maxMs` after now. */
  add(minMs: number, maxMs: number): void {
    const { bounds } = this;
    const added = [...bounds[NOW]!.map((most) => most + maxMs), 0];
    for (const row of bounds) row.push(row[NOW]! - minMs);
    bounds.push(added);
  }

  /**
   * Forgets how late a moment is, which could grow for ever. Of one that has surely passed, all that still matters is
   * its order among `rivals`. Of any other, only bounds beyond `longestMs` are forgotten.
   */
  forgetLateness(moment: number, rivals: readonly number[], longestMs: number): void {
    const { bounds } = this;
    const own = bounds[moment]!;
    if (own[NOW]! > 0) {
      for (const row of bounds) if (row[moment]! > longestMs) row[moment] = Infinity;
      return;
    }
    const order = rivals.flatMap((rival) => [
      [moment, rival, own[rival]!] as const,
      [rival, moment, bounds[rival]![moment]!] as const,
    ]);
    for (const row of bounds) row[moment] = Infinity;
    own.fill(Infinity)[moment] = 0;
    this.limit(moment, NOW, 0);
    for (const [a, b, most] of order) if (most <= 0) this.limit(a, b, Math.max(most, -1));
  }

  hasSurelyCome(moment: number): boolean {
    return this.bounds[moment]![NOW]! <= 0;
  }

  includes(other: Zone): boolean {
    return this.bounds.every((row, a) => row.every((most, b) => most >= other.bounds[a]![b]!));
  }
}
