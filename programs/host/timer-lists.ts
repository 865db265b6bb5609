import type { Context } from '../../sim/api/actor.ts';

interface Pending {
  readonly dueMs: number;
  readonly order: number;
  readonly callback: () => void;
}

interface List {
  /** In the order set, which is the order due. */
  readonly pending: Set<Pending>;
  /** When the simulator's timer for this list fires, if it has one. */
  armedMs: number | undefined;
}

/**
 * A program's timers. As in Node, those of one length share a list, and each list has one timer of the simulator,
 * named for the length: `1000ms`. Whichever fires runs all that are due, in order. So a schedule can make a node late,
 * but can never reorder its timers, and deleting steps from it does not rename them.
 */
export class TimerLists {
  private readonly lists = new Map<string, List>();
  private made = 0;
  private clockMs: number;
  /** Follows the node's clock, but for its jumps backwards. */
  uptimeMs = 0;

  constructor(clockMs: number) {
    this.clockMs = clockMs;
  }

  get isEmpty(): boolean {
    return this.lists.size === 0;
  }

  advance(clockMs: number): void {
    this.uptimeMs += Math.max(0, clockMs - this.clockMs);
    this.clockMs = clockMs;
  }

  /** Returns a function that cancels the timer. */
  add(delayMs: number, callback: () => void): () => void {
    const name = `${delayMs}ms`;
    const list = this.lists.get(name) ?? { pending: new Set(), armedMs: undefined };
    const timer = { dueMs: this.uptimeMs + delayMs, order: this.made++, callback };
    list.pending.add(timer);
    this.lists.set(name, list);
    return () => list.pending.delete(timer);
  }

  /** The simulator's timer has fired, so that much time has passed whatever a wrong clock says. */
  fired(name: string): void {
    const list = this.lists.get(name)!;
    this.uptimeMs = Math.max(this.uptimeMs, list.armedMs!);
    list.armedMs = undefined;
  }

  /** Removes the timer that is longest due, and returns its callback. */
  takeDue(): (() => void) | undefined {
    let first: { timer: Pending; list: List } | undefined;
    for (const list of this.lists.values()) {
      const [timer] = list.pending;
      if (!timer || timer.dueMs > this.uptimeMs) continue;
      if (!first || (timer.dueMs - first.timer.dueMs || timer.order - first.timer.order) < 0) first = { timer, list };
    }
    first?.list.pending.delete(first.timer);
    return first?.timer.callback;
  }

  /** Brings the simulator's timers into line with the lists. */
  arm(context: Pick<Context, 'setTimer' | 'cancelTimer'>): void {
    for (const [name, list] of this.lists) {
      const [timer] = list.pending;
      if (!timer) {
        context.cancelTimer(name);
        this.lists.delete(name);
      } else if (timer.dueMs !== list.armedMs) {
        context.setTimer(name, Math.max(0, timer.dueMs - this.uptimeMs));
        list.armedMs = timer.dueMs;
      }
    }
  }
}
