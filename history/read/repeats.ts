import { NEWLINE, type Scanner } from './scanner.ts';

const SLOTS = 1 << 14;
const LONGEST_LINE = 128;
/** The cache gives up once misses outnumber hits by this many, since the lines must then carry a time or an index. */
const PATIENCE = 20_000;

/**
 * Recognizes a line that was read before. A history without times has few distinct lines, and sharing one value
 * among each line's repeats saves most of the memory and the parsing.
 */
export class Repeats<Value> {
  private readonly texts = new Uint8Array(SLOTS * LONGEST_LINE);
  /**
   * The length of the entry in each cached text. A text runs to the end of the line, since what follows an entry
   * decides where it ends.
   */
  private readonly entryLengths = new Uint8Array(SLOTS);
  private readonly values = new Array<Value | undefined>(SLOTS).fill(undefined);
  private credit = PATIENCE;

  /** Returns the entry at the scanner's position and moves past it. Calls `parse` only if the line is not cached. */
  read(scanner: Scanner, parse: () => Value | undefined): Value | undefined {
    if (this.credit < 0) return parse();
    const { bytes, at: start } = scanner;
    const stop = Math.min(bytes.length, start + LONGEST_LINE);
    let end = start;
    let hash = 0;
    for (; end < stop && bytes[end] !== NEWLINE; end++) hash = (Math.imul(hash, 31) + bytes[end]!) | 0;
    const slot = (Math.imul(hash, 0x9e3779b1) >>> 16) % SLOTS;
    if (end < stop && this.holds(slot, bytes, start, end)) {
      this.credit++;
      scanner.at += this.entryLengths[slot]!;
      return this.values[slot];
    }
    this.credit--;
    const value = parse();
    if (end < stop && scanner.at <= end) {
      this.texts.set(bytes.subarray(start, end + 1), slot * LONGEST_LINE);
      this.entryLengths[slot] = scanner.at - start;
      this.values[slot] = value;
    }
    return value;
  }

  private holds(slot: number, bytes: Buffer, start: number, newline: number): boolean {
    const { texts } = this;
    const offset = slot * LONGEST_LINE - start;
    for (let at = start; at <= newline; at++) if (texts[offset + at] !== bytes[at]) return false;
    return true;
  }
}
