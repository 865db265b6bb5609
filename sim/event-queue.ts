import type { Event } from './events.ts';

/** A binary heap of events by time. Ties break by order of scheduling. */
export class EventQueue {
  /** In no useful order. */
  readonly events: Event[] = [];
  private scheduled = 0;

  push(event: Event, time: number): void {
    const heap = this.events;
    event.time = time;
    event.order = this.scheduled++;
    let at = heap.length;
    // The newcomer loses every tie, so times alone decide.
    while (at > 0 && time < heap[(at - 1) >> 1]!.time) {
      heap[at] = heap[(at - 1) >> 1]!;
      at = (at - 1) >> 1;
    }
    heap[at] = event;
  }

  /** Removes the earliest event, unless it is later than `endMs`. */
  pop(endMs: number): Event | undefined {
    const heap = this.events;
    if (heap.length === 0 || heap[0]!.time > endMs) return undefined;
    const first = heap[0]!;
    const last = heap.pop()!;
    if (heap.length === 0) return first;
    let at = 0;
    for (let child = 1; child < heap.length; child = 2 * at + 1) {
      if (child + 1 < heap.length && precedes(heap[child + 1]!, heap[child]!)) child++;
      if (precedes(last, heap[child]!)) break;
      heap[at] = heap[child]!;
      at = child;
    }
    heap[at] = last;
    return first;
  }
}

function precedes(a: Event, b: Event): boolean {
  return a.time < b.time || (a.time === b.time && a.order < b.order);
}
