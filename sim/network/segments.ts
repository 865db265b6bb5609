import type { Envelope } from './envelope.ts';

/** The segments that are under way, stream by stream (see tcp.ts). A datagram is in no queue. */
export class Segments {
  /** Each queue is in the order sent. */
  private readonly queues = new Map<string, Envelope[]>();
  /** The segments that may have to be sent again, and so have no deadline. */
  readonly stalled = new Set<Envelope>();

  add(segment: Envelope): void {
    if (segment.stream === undefined) return;
    const key = keyOf(segment);
    if (!this.queues.get(key)?.push(segment)) this.queues.set(key, [segment]);
  }

  remove(segment: Envelope): void {
    const queue = this.queueOf(segment);
    if (queue.includes(segment)) queue.splice(queue.indexOf(segment), 1);
    if (queue.length === 0) this.queues.delete(keyOf(segment));
    this.stalled.delete(segment);
  }

  /** The segment of the same stream that must arrive next, unless it is this one. */
  ahead(segment: Envelope): Envelope | undefined {
    const [first] = this.queueOf(segment);
    return first && first.id < segment.id ? first : undefined;
  }

  behind(segment: Envelope): Envelope[] {
    return this.queueOf(segment).filter(({ id }) => id > segment.id);
  }

  all(): Envelope[] {
    return [...this.queues.values()].flat();
  }

  private queueOf(segment: Envelope): Envelope[] {
    return this.queues.get(keyOf(segment)) ?? [];
  }
}

function keyOf({ from, stream }: Envelope): string {
  return `${from.member.position} ${stream}`;
}
