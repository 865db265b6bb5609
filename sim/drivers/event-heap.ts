import type { Timer } from '../cluster/node.ts';
import type { Envelope } from '../network/envelope.ts';

/** Something that the nemesis or a client does. */
export type Action = (argument: never) => void;

/** What can wait in the event queue. */
export type Event = Envelope | Timer | Action;

/** An event's place in the queue. */
export interface Entry {
  readonly event: Event;
  /** What an action is called with. */
  readonly argument: unknown;
  readonly time: number;
  /** Counts the queue's entries, to break ties. */
  readonly order: number;
  /** The entries of one slot of the wheel form a ring, in which this is the next. */
  next: Entry | undefined;
}

/** A binary heap of entries, earliest first. */
export class EventHeap {
  readonly entries: Entry[] = [];

  push(entry: Entry): void {
    const heap = this.entries;
    let at = heap.length;
    while (at > 0 && precedes(entry, heap[(at - 1) >> 1]!)) {
      heap[at] = heap[(at - 1) >> 1]!;
      at = (at - 1) >> 1;
    }
    heap[at] = entry;
  }

  removeFirst(): void {
    const heap = this.entries;
    const last = heap.pop()!;
    if (heap.length === 0) return;
    let at = 0;
    for (let child = 1; child < heap.length; child = 2 * at + 1) {
      if (child + 1 < heap.length && precedes(heap[child + 1]!, heap[child]!)) child++;
      if (precedes(last, heap[child]!)) break;
      heap[at] = heap[child]!;
      at = child;
    }
    heap[at] = last;
  }
}

function precedes(a: Entry, b: Entry): boolean {
  return a.time < b.time || (a.time === b.time && a.order < b.order);
}
