import { assertionFailed } from '../assert.ts';
import { type Entry, type Event, EventHeap } from './event-heap.ts';

const SLOTS = 512;
const WORDS = SLOTS / 32;

/**
 * Events by time; ties break by order of scheduling. Those due within SLOTS ms sit in a wheel with a slot for each
 * millisecond, at a cost that does not grow with their number. Later ones wait in a heap.
 */
export class EventQueue {
  /** The last entry of each slot. */
  private readonly wheel = new Array<Entry | undefined>(SLOTS);
  /** A bit for each slot that is in use. */
  private readonly occupied = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];
  private inWheel = 0;
  private readonly heap = new EventHeap();
  /** The time of the event that left last. None may be scheduled before it. */
  private now = 0;
  private scheduled = 0;

  push(event: Event, time: number, argument?: unknown): void {
    if (time < this.now) assertionFailed('time never runs backwards');
    const entry: Entry = { event, argument, time, order: this.scheduled++, next: undefined };
    if (time - this.now >= SLOTS) {
      this.heap.push(entry);
      return;
    }
    const slot = time & (SLOTS - 1);
    const last = this.wheel[slot];
    if (last === undefined) {
      entry.next = entry;
      this.occupied[slot >> 5]! |= 1 << slot;
    } else {
      entry.next = last.next;
      last.next = entry;
    }
    this.wheel[slot] = entry;
    this.inWheel++;
  }

  /** Removes the earliest entry, unless it is later than `endMs`. */
  pop(endMs: number): Entry | undefined {
    const near = this.inWheel > 0 ? this.wheel[this.firstSlot()]!.next : undefined;
    // What waits in the heap was scheduled earlier than anything in the wheel that is due at the same time.
    if (near === undefined || (this.heap.entries.length > 0 && this.heap.entries[0]!.time <= near.time)) {
      return this.popFar(endMs);
    }
    if (near.time > endMs) return undefined;
    this.unlink(near);
    this.now = near.time;
    return near;
  }

  /** The waiting events, in no useful order. */
  events(isWanted: (event: Event) => boolean = () => true): Event[] {
    const events: Event[] = [];
    for (const { event } of this.heap.entries) if (isWanted(event)) events.push(event);
    for (let word = 0; word < WORDS; word++) {
      for (let bits = this.occupied[word]!; bits !== 0; bits &= bits - 1) {
        const last = this.wheel[32 * word + lowestBit(bits)]!;
        for (let entry = last.next!; entry !== last; entry = entry.next!) {
          if (isWanted(entry.event)) events.push(entry.event);
        }
        if (isWanted(last.event)) events.push(last.event);
      }
    }
    return events;
  }

  private popFar(endMs: number): Entry | undefined {
    const { entries } = this.heap;
    const far = entries.length > 0 ? entries[0] : undefined;
    if (far === undefined || far.time > endMs) return undefined;
    this.heap.removeFirst();
    this.now = far.time;
    return far;
  }

  /** The first slot in use, going round from now. */
  private firstSlot(): number {
    const start = this.now & (SLOTS - 1);
    let word = start >> 5;
    let bits = this.occupied[word]! & (-1 << start);
    while (bits === 0) {
      word = (word + 1) & (WORDS - 1);
      bits = this.occupied[word]!;
    }
    return 32 * word + lowestBit(bits);
  }

  private unlink(first: Entry): void {
    const slot = first.time & (SLOTS - 1);
    const last = this.wheel[slot]!;
    if (last === first) {
      this.wheel[slot] = undefined;
      this.occupied[slot >> 5]! &= ~(1 << slot);
    } else last.next = first.next;
    this.inWheel--;
  }
}

function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}
