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

/** Whether a simulator timer stands for timers that the program set, and not for the runtime's or a device's. */
export function isOwnTimer(name: string): boolean {
  return /^[\d.]+ms$/.test(name);
}

/**
 * A program's timers. As in Node, timers of the same duration share a list. Each list has one simulator timer, named
 * for the duration, such as `1000ms`. Whichever of those fires, every timer that is due runs, in order. So a schedule
 * can make a node late but can never reorder its timers, and deleting steps does not rename them.
 */
export class TimerLists {
  private readonly lists = new Map<string, List>();
  private made = 0;
  private clockMs: number;
  /** Follows the node's clock, except that it never jumps backwards. */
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

  /** Returns a function that cancels the timer. A `purpose` marks one that the program did not set itself. */
  add(delayMs: number, callback: () => void, purpose?: string): () => void {
    const name = purpose ? `${delayMs}ms ${purpose}` : `${delayMs}ms`;
    const list = this.lists.get(name) ?? { pending: new Set(), armedMs: undefined };
    const timer = { dueMs: this.uptimeMs + delayMs, order: this.made++, callback };
    list.pending.add(timer);
    this.lists.set(name, list);
    return () => list.pending.delete(timer);
  }

  clear(): void {
    for (const list of this.lists.values()) list.pending.clear();
  }

  /** Notes that a list's timer has fired. Its delay then counts as elapsed, even if the node's clock disagrees. */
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
