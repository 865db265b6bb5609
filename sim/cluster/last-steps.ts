import { sumOf } from '../../history/lists.ts';
import { show } from '../../history/plain-data.ts';
import type { Envelope } from '../network/envelope.ts';
import type { Node } from './node.ts';

/** Fewer steps than this say nothing about a trend. */
const FEWEST_STEPS = 50;

/** A tally of the steps just before a run's step limit, from which to tell a runaway from a run that is merely long. */
export class LastSteps {
  private readonly startMs: number;
  private endMs: number;
  private readonly timers = new Map<string, number>();
  private readonly deliveries = new Map<string, number>();
  private readonly sends = new Map<string, number>();

  constructor(startMs: number) {
    this.startMs = startMs;
    this.endMs = startMs;
  }

  fired(node: Node, name: string): void {
    this.endMs = node.cluster.now;
    add(this.timers, `${node.self}'s timer ${show(name)}`);
  }

  delivered({ type, to }: Envelope): void {
    this.endMs = to.cluster.now;
    add(this.deliveries, type);
  }

  sent({ type, lost }: Envelope): void {
    if (!lost) add(this.sends, type);
  }

  /** What took the steps, and what to do about it. */
  diagnosis(): string {
    const { startMs, endMs } = this;
    const total = (counts: ReadonlyMap<string, number>): number => sumOf([...counts.values()], (count) => count);
    const [fired, delivered, sent] = [total(this.timers), total(this.deliveries), total(this.sends)];
    const advice = '--max-steps raises it';
    if (fired + delivered < FEWEST_STEPS) return advice;
    if (fired >= FEWEST_STEPS && endMs === startMs) {
      return `time stands still at ${endMs} ms while ${commonest(this.timers)} fires again and again`;
    }
    if (delivered > fired && sent >= 1.5 * delivered) {
      return `${show(commonest(this.sends))} messages multiply: ${sent} were sent while the last ${delivered} arrived`;
    }
    const busiest = fired > delivered ? commonest(this.timers) : `the message ${show(commonest(this.deliveries))}`;
    return `its last steps took ${endMs - startMs} ms, and the commonest was ${busiest}; ${advice}`;
  }
}

function add(counts: Map<string, number>, key: string): void {
  counts.set(key, (counts.get(key) ?? 0) + 1);
}

function commonest(counts: ReadonlyMap<string, number>): string {
  return [...counts].reduce((best, entry) => (entry[1] > best[1] ? entry : best))[0];
}
