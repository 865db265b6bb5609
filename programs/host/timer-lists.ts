import type { HostContext } from '../../sim/api/host-context.ts';
import { ACTOR_TIMER, RUNTIME_TIMER, type TimerPurpose } from '../../sim/api/hosting.ts';
import type { ProgramKind } from '../guest/runtime/host.ts';

interface Pending {
  readonly dueMs: number;
  readonly order: number;
  readonly callback: () => void;
  readonly repeats: boolean;
  earlier: Pending | undefined;
  later: Pending | undefined;
}

/** A linked list. Finding the first item of a Set takes longer with each one that has been deleted from it. */
class PendingList {
  first: Pending | undefined;
  private last: Pending | undefined;

  add(timer: Pending): void {
    timer.earlier = this.last;
    if (this.last) this.last.later = timer;
    else this.first = timer;
    this.last = timer;
  }

  delete(timer: Pending): void {
    const { earlier, later } = timer;
    if (!earlier && timer !== this.first) return;
    if (earlier) earlier.later = later;
    else this.first = later;
    if (later) later.earlier = earlier;
    else this.last = earlier;
    timer.earlier = timer.later = undefined;
  }

  clear(): void {
    while (this.first) this.delete(this.first);
  }
}

interface List {
  readonly purpose: TimerPurpose;
  /** The timers in the order in which they were set, which is also the order in which they fall due. */
  readonly pending: PendingList;
  /** When the simulator's timer for this list fires, if it has one. */
  armedMs: number | undefined;
}

/**
 * A program's timers. As in Node, timers of the same duration share a list. Each list has one simulator timer, named
 * for the duration, such as `1000ms`. Whichever of those fires, every timer that is due runs, in order. So a schedule
 * can make a node late but can never reorder its timers, and deleting steps does not rename them.
 */
export class TimerLists {
  private readonly lists = new Map<string, List>();
  private readonly kind: ProgramKind;
  private made = 0;
  private clockMs: number;
  /** The time since the program started. It follows the node's clock, but never jumps backwards. */
  uptimeMs = 0;

  constructor(clockMs: number, kind: ProgramKind) {
    this.kind = kind;
    this.clockMs = clockMs;
  }

  get isEmpty(): boolean {
    for (const { pending } of this.lists.values()) if (pending.first) return false;
    return true;
  }

  /** Whether a timer is pending that the program set itself. */
  get hasOwn(): boolean {
    return [...this.lists.values()].some(({ purpose, pending }) => purpose.kind !== 'runtime' && pending.first);
  }

  /** Whether a timer is pending that is no interval. */
  get hasOneOff(): boolean {
    for (const { pending } of this.lists.values()) {
      for (let timer = pending.first; timer; timer = timer.later) if (!timer.repeats) return true;
    }
    return false;
  }

  advance(clockMs: number): void {
    this.uptimeMs += Math.max(0, clockMs - this.clockMs);
    this.clockMs = clockMs;
  }

  /** Returns a function that cancels the timer. A `label` marks one that the runtime set, and not the program. */
  add(delayMs: number, callback: () => void, label?: string, repeats = false): () => void {
    const name = label ? `${delayMs}ms ${label}` : `${delayMs}ms`;
    const list = this.lists.get(name) ?? {
      purpose: this.purposeOf(delayMs, label),
      pending: new PendingList(),
      armedMs: undefined,
    };
    const timer = {
      dueMs: this.uptimeMs + delayMs,
      order: this.made++,
      callback,
      repeats,
      earlier: undefined,
      later: undefined,
    };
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

  /** Removes the timer that has been due for longest, and returns its callback. */
  takeDue(): (() => void) | undefined {
    let first: { timer: Pending; list: List } | undefined;
    for (const list of this.lists.values()) {
      const timer = list.pending.first;
      if (!timer || timer.dueMs > this.uptimeMs) continue;
      if (!first || (timer.dueMs - first.timer.dueMs || timer.order - first.timer.order) < 0) first = { timer, list };
    }
    first?.list.pending.delete(first.timer);
    return first?.timer.callback;
  }

  /** Brings the simulator's timers into line with the lists. */
  arm(context: Pick<HostContext, 'setTimer' | 'cancelTimer'>): void {
    for (const [name, list] of this.lists) {
      const timer = list.pending.first;
      if (!timer) {
        context.cancelTimer(name);
        this.lists.delete(name);
      } else if (timer.dueMs !== list.armedMs) {
        const delayMs = Math.max(0, timer.dueMs - this.uptimeMs);
        context.setTimer(name, delayMs, delayMs, list.purpose);
        list.armedMs = timer.dueMs;
      }
    }
  }

  private purposeOf(lengthMs: number, label: string | undefined): TimerPurpose {
    // Only a server has libraries whose timers for housekeeping must be told apart from those of its protocol.
    if (this.kind === 'stdio') return ACTOR_TIMER;
    return label ? RUNTIME_TIMER : { kind: 'program', lengthMs };
  }
}
