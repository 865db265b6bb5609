import { sumOf } from '../../history/lists.ts';
import { show } from '../../history/plain-data.ts';
import type { Envelope } from '../network/envelope.ts';
import { Answers } from './answers.ts';
import type { Node } from './node.ts';

/** Fewer steps than this say nothing about a trend. */
const FEWEST_STEPS = 50;

/** Messages multiply if this many are sent for each that arrives. */
const MULTIPLYING = 1.5;
const FIRST_STRETCH_STEPS = 4096;
/** A storm takes at least this share of the steps, in this many stretches running. */
const STORM_SHARE = 0.25;
const STORM_STRETCHES = 3;
/** A message or two that go back and forth for ever cost little, and may be meant to. */
const MOST_CALM_DELIVERIES_A_MS = 2;

/**
 * The step after `steps` at which a new tally begins. The last begins just before the limit. Plain actors reach that
 * within seconds, but programs take minutes, so their runs are also tallied in stretches that double.
 */
export function nextStretch(steps: number, maxSteps: number, isHosted: boolean): number {
  const last = maxSteps - Math.min(1000, maxSteps >>> 1);
  return isHosted ? Math.min(Math.max(2 * steps, FIRST_STRETCH_STEPS), last) : last;
}

/** A tally of a stretch of steps, from which to tell a runaway from a run that is merely long. */
export class LastSteps {
  private readonly startMs: number;
  private endMs: number;
  private readonly timers = new Map<string, number>();
  private readonly deliveries = new Map<string, number>();
  private readonly sends = new Map<string, number>();
  private readonly answers = new Answers();
  /** For how many stretches before this one a type of message had been running away. */
  private readonly streaks: ReadonlyMap<string, number>;

  constructor(startMs: number, earlier?: LastSteps) {
    this.startMs = startMs;
    this.endMs = startMs;
    this.streaks = new Map(earlier?.runaways());
  }

  fired(node: Node, name: string): void {
    this.answers.begin(node);
    this.endMs = node.cluster.now;
    add(this.timers, `${node.self}'s timer ${show(name)}`);
  }

  delivered(envelope: Envelope): void {
    this.answers.begin(envelope.to, envelope);
    this.endMs = envelope.to.cluster.now;
    add(this.deliveries, envelope.type);
  }

  sent(envelope: Envelope): void {
    this.answers.sent(envelope);
    if (!envelope.lost) add(this.sends, envelope.type);
  }

  /** Describes the storm of messages that this stretch has shown, if it has shown one. */
  storm(): string | undefined {
    const [type] = this.runaways().find(([, stretches]) => stretches >= STORM_STRETCHES) ?? [];
    if (type === undefined) return undefined;
    const count = `${this.deliveries.get(type)} arrived in the last ${this.endMs - this.startMs} ms`;
    return `every ${show(type)} message is answered with another, without end: ${count}`;
  }

  /** What took the steps, and what to do about it. */
  diagnosis(): string {
    const { startMs, endMs } = this;
    const [fired, delivered, sent] = [total(this.timers), total(this.deliveries), total(this.sends)];
    const advice = '--max-steps raises it';
    if (fired + delivered < FEWEST_STEPS) return advice;
    if (fired >= FEWEST_STEPS && endMs === startMs) {
      return `time stands still at ${endMs} ms while ${commonest(this.timers)} fires again and again`;
    }
    if (delivered > fired && sent >= MULTIPLYING * delivered) {
      return `${show(commonest(this.sends))} messages multiply: ${sent} were sent while the last ${delivered} arrived`;
    }
    const busiest = fired > delivered ? commonest(this.timers) : `the message ${show(commonest(this.deliveries))}`;
    return `its last steps took ${endMs - startMs} ms, and the commonest was ${busiest}; ${advice}`;
  }

  /**
   * The types of which every message has led to another, each with the number of stretches for which that has held.
   * They must multiply, or go back and forth in numbers. So a token that circles is none, nor is a flood that dies out.
   */
  private runaways(): [string, number][] {
    const { ended, unreturned } = this.answers;
    const steps = total(this.deliveries) + total(this.timers);
    return [...this.deliveries].flatMap(([type, count]): [string, number][] => {
      const multiplies = (this.sends.get(type) ?? 0) >= MULTIPLYING * count;
      const bounces = !unreturned.has(type) && count > MOST_CALM_DELIVERIES_A_MS * (this.endMs - this.startMs + 1);
      const isRunaway = !ended.has(type) && count >= STORM_SHARE * steps && (multiplies || bounces);
      return isRunaway ? [[type, (this.streaks.get(type) ?? 0) + 1]] : [];
    });
  }
}

function total(counts: ReadonlyMap<string, number>): number {
  return sumOf([...counts.values()], (count) => count);
}

function add(counts: Map<string, number>, key: string): void {
  counts.set(key, (counts.get(key) ?? 0) + 1);
}

function commonest(counts: ReadonlyMap<string, number>): string {
  return [...counts].reduce((best, entry) => (entry[1] > best[1] ? entry : best))[0];
}
