/** A compact hash table in typed arrays. It holds the search's visited states and most of its caches. */
import { type Budget, CutShort } from '../budget.ts';

const PAGE_BITS = 12;
const PAGE_MASK = (1 << PAGE_BITS) - 1;
const MOST_ROWS = 2 ** 29;

/** The value beside a row whose result has still to be worked out. */
export const NOT_YET_KNOWN = -2;

/**
 * Numbers distinct rows of integers from 0, in the order in which they first appear, and keeps one integer beside each.
 * Rows are compared in full: a hash only says where to look.
 */
export class RowTable {
  size = 0;
  private readonly width: number;
  private readonly budget: Budget;
  private readonly pages: Int32Array[] = [];
  /** Open addressing. A slot holds a row's number plus one. */
  private slots: Int32Array = new Int32Array(64);
  private readonly pair = new Int32Array(2);

  constructor(width: number, budget: Budget) {
    this.width = width;
    this.budget = budget;
  }

  /** The number of `row`. A new row is added, with `value` beside it. */
  intern(row: Int32Array, value: number): number {
    const { slots, width } = this;
    const mask = slots.length - 1;
    for (let slot = hash(row, 0, width) & mask; ; slot = (slot + 1) & mask) {
      const id = slots[slot]! - 1;
      if (id < 0) return this.add(row, value, slot);
      const page = this.pages[id >>> PAGE_BITS]!;
      const start = this.startOf(id);
      let at = 0;
      while (at < width && page[start + at] === row[at]) at++;
      if (at === width) return id;
    }
  }

  internPair(first: number, second: number, value: number): number {
    this.pair[0] = first;
    this.pair[1] = second;
    return this.intern(this.pair, value);
  }

  word(id: number, column: number): number {
    return this.pages[id >>> PAGE_BITS]![this.startOf(id) + column]!;
  }

  read(id: number, into: Int32Array): void {
    const page = this.pages[id >>> PAGE_BITS]!;
    const start = this.startOf(id);
    for (let at = 0; at < this.width; at++) into[at] = page[start + at]!;
  }

  value(id: number): number {
    return this.word(id, this.width);
  }

  /** Stores `value` beside a row, and returns it. */
  setValue(id: number, value: number): number {
    this.pages[id >>> PAGE_BITS]![this.startOf(id) + this.width] = value;
    return value;
  }

  private startOf(id: number): number {
    return (id & PAGE_MASK) * (this.width + 1);
  }

  private add(row: Int32Array, value: number, slot: number): number {
    const id = this.size;
    if (id === MOST_ROWS) throw new CutShort('there are more states than a search can number');
    if ((id & PAGE_MASK) === 0) this.pages.push(this.budget.allocate((this.width + 1) << PAGE_BITS));
    const page = this.pages[id >>> PAGE_BITS]!;
    const start = this.startOf(id);
    for (let at = 0; at < this.width; at++) page[start + at] = row[at]!;
    page[start + this.width] = value;
    this.slots[slot] = ++this.size;
    if (this.size * 2 > this.slots.length) this.grow();
    return id;
  }

  private grow(): void {
    const slots = this.budget.allocate(this.slots.length * 2);
    const mask = slots.length - 1;
    for (let id = 0; id < this.size; id++) {
      let slot = hash(this.pages[id >>> PAGE_BITS]!, this.startOf(id), this.width) & mask;
      while (slots[slot] !== 0) slot = (slot + 1) & mask;
      slots[slot] = id + 1;
    }
    this.slots = slots;
  }
}

function hash(words: Int32Array, start: number, width: number): number {
  let bits = 0x2545f491;
  for (let at = start; at < start + width; at++) {
    bits = Math.imul(bits ^ words[at]!, 0x9e3779b1);
    bits ^= bits >>> 15;
  }
  return bits;
}
