import { PROMPT_MS } from '../legal/assumptions.ts';
import type { Envelope } from '../network/envelope.ts';
import type { Node, Timer } from './node.ts';

/** What is pending in a run. */
export interface Timeline {
  readonly now: number;
  readonly nodes: readonly Node[];
}

/**
 * Adds up the time by which messages and timers are later than they would be without faults. The sum over a stretch of
 * the run is the most that delays can have cost any one program in it. A replay gets the same sum as its seed did.
 */
export class Lateness {
  private readonly cluster: Timeline;
  private readonly underWay = new Set<Envelope>();
  private pastMs = 0;

  constructor(cluster: Timeline) {
    this.cluster = cluster;
  }

  /** The sum so far, which includes what is overdue and has yet to happen. */
  get totalMs(): number {
    let totalMs = this.pastMs;
    for (const { lost, sentMs } of this.underWay) if (!lost) totalMs += this.since(sentMs + PROMPT_MS);
    for (const { timers } of this.cluster.nodes) for (const { latestMs } of timers) totalMs += this.since(latestMs);
    return totalMs;
  }

  sent(envelope: Envelope): void {
    if (!envelope.lost) this.underWay.add(envelope);
  }

  delivered(envelope: Envelope): void {
    if (this.underWay.delete(envelope)) this.pastMs += this.since(envelope.sentMs + PROMPT_MS);
  }

  fired({ latestMs }: Timer): void {
    this.pastMs += this.since(latestMs);
  }

  private since(dueMs: number): number {
    return Math.max(0, this.cluster.now - dueMs);
  }
}
