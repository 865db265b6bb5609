import type { Op } from '../../../checkers/jepsen/operations.ts';
import { canonical, show } from '../../../history/plain-data.ts';
import type { Entry } from './operations.ts';

/** Notes an anomaly on a key. `lines` are the positions in the history that show it. */
export type Report = (property: string, lines: number[], message: string) => void;

/** The first time that a message was seen at an offset. */
export interface Sighting {
  readonly offset: number;
  readonly message: unknown;
  readonly line: number;
}

/** All that a history shows of one key's log. */
export class Log {
  /** The sends, by their message's canonical text. */
  readonly sends = new Map<string, Op>();
  readonly polled = new Set<string>();
  highestPolled: Sighting | undefined;
  readonly report: Report;
  private readonly byOffset = new Map<number, Sighting>();
  private readonly byMessage = new Map<string, Sighting>();
  private sorted: Sighting[] | undefined;

  constructor(report: Report) {
    this.report = report;
  }

  see([offset, message]: Entry, line: number): Sighting {
    const text = canonical(message);
    const sighting = { offset, message, line };
    const atOffset = this.byOffset.get(offset);
    const ofMessage = this.byMessage.get(text);
    if (!atOffset) this.byOffset.set(offset, sighting);
    else if (canonical(atOffset.message) !== text) {
      const what = `offset ${offset} held both the message ${show(atOffset.message)} and the message ${show(message)}`;
      this.report('inconsistent-offsets', [atOffset.line, line], what);
    }
    if (!ofMessage) this.byMessage.set(text, sighting);
    else if (ofMessage.offset !== offset) {
      const what = `the message ${show(message)} was sent once, but is at both offset ${ofMessage.offset} and offset ${offset}`;
      this.report('duplicate', [ofMessage.line, line], what);
    }
    return sighting;
  }

  /** The first message from the offset `from` up to, but not including, `to`. Call it once all have been seen. */
  firstWithin(from: number, to: number): Sighting | undefined {
    this.sorted ??= [...this.byOffset.values()].sort((a, b) => a.offset - b.offset);
    const { sorted } = this;
    let [low, high] = [0, sorted.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (sorted[middle]!.offset < from) low = middle + 1;
      else high = middle;
    }
    return (sorted[low]?.offset ?? to) < to ? sorted[low] : undefined;
  }
}
