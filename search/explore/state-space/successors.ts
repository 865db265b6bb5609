/** The states of the whole cluster, and the next-state relation between them. */

import type { ObsoleteMessages } from '../reductions/obsolete-messages.ts';
import { nextDraws } from '../transitions/draws.ts';
import type { Transition } from '../transitions/transition.ts';
import { EMPTY_INBOX } from './inboxes.ts';
import type { MonitorState } from './monitor.ts';
import type { StateSpace } from './state-space.ts';

/** A state of the cluster, as a row of ids: each node's local state, each node's inbox, and the monitor's state. */
export class State {
  readonly row: Int32Array;
  readonly locals: Int32Array;
  readonly inboxes: Int32Array;

  constructor(nodes: number) {
    this.row = new Int32Array(2 * nodes + 1);
    this.locals = this.row.subarray(0, nodes);
    this.inboxes = this.row.subarray(nodes, 2 * nodes).fill(EMPTY_INBOX);
  }

  get monitorId(): number {
    return this.row[this.row.length - 1]!;
  }

  set monitorId(id: number) {
    this.row[this.row.length - 1] = id;
  }
}

/**
 * What led to a state. It is usually one transition. For an initial state it is every node's start, and for the second
 * step of a crash inside a handler it is an empty list.
 */
export type Edge = Transition | readonly Transition[];

/** Receives each successor. The state's memory is reused, so it is valid only during the call. */
export type Visitor = (state: State, edge: Edge) => void;

/**
 * Generates successors. A delivered message stays in the inbox, so it may be delivered again, which models duplication.
 * Nothing forces a delivery, which models loss.
 */
export class Successors {
  private readonly space: StateSpace;
  private readonly positions: readonly number[];
  private readonly obsolete: ObsoleteMessages | undefined;
  private readonly next: State;

  /** Only the nodes at `positions` take steps. */
  constructor(space: StateSpace, positions: readonly number[], obsolete: ObsoleteMessages | undefined) {
    this.space = space;
    this.positions = positions;
    this.obsolete = obsolete;
    this.next = new State(space.starts.length);
  }

  /** Visits each initial state, with the nodes' starts that produce it. */
  initial(visit: Visitor): void {
    const { starts, monitors, budget } = this.space;
    const bounds = starts.map((ways) => ways.length);
    if (bounds.includes(0)) return;
    for (let choices: number[] | undefined = []; choices; choices = nextDraws(choices, bounds)) {
      budget.spend();
      const chosen = starts.map((ways, position) => ways[choices?.[position] ?? 0]!);
      const state = new State(starts.length);
      state.locals.set(chosen.map((transition) => transition.to.id));
      for (const transition of chosen) this.apply(state, transition);
      state.monitorId = chosen.reduce((monitor, transition) => monitors.after(monitor, transition)!, monitors.empty).id;
      visit(state, chosen);
    }
  }

  of(state: State, visit: Visitor): void {
    const { transitions, inboxes, monitors } = this.space;
    const monitor = monitors.all[state.monitorId]!;
    if (monitor.isMidCrash) {
      this.next.row.set(state.row);
      this.next.monitorId = monitors.afterCrash(monitor).id;
      visit(this.next, []);
    }
    if (monitor.isMidCrash || monitor.broken) return;
    for (const position of this.positions) {
      const local = transitions.locals[state.locals[position]!]!;
      this.follow(transitions.requests(local, monitor.requests), state, monitor, visit);
      for (let rest = state.inboxes[position]!; rest !== EMPTY_INBOX; rest = inboxes.others(rest)) {
        this.follow(transitions.deliveries(local, inboxes.highest(rest)), state, monitor, visit);
      }
      this.follow(transitions.spontaneous(local), state, monitor, visit);
    }
  }

  private follow(transitions: readonly Transition[], state: State, monitor: MonitorState, visit: Visitor): void {
    const { next } = this;
    for (const transition of transitions) {
      const after = this.space.monitors.after(monitor, transition);
      if (!after) continue;
      for (let at = 0; at < next.row.length; at++) next.row[at] = state.row[at]!;
      next.monitorId = after.id;
      if (this.apply(next, transition) || after !== monitor) visit(next, transition);
    }
  }

  /** Returns whether any local or inbox changed. */
  private apply({ locals, inboxes }: State, { from, to: local, sends }: Transition): boolean {
    let changed = local !== from;
    if (changed) {
      locals[local.position] = local.id;
      inboxes[local.position] = this.withoutObsolete(local.id, inboxes[local.position]!);
    }
    for (const { id, to } of sends) {
      const before = inboxes[to]!;
      const sum = this.space.inboxes.with(before, id);
      if (sum === before) continue;
      inboxes[to] = this.withoutObsolete(locals[to]!, sum);
      changed ||= inboxes[to] !== before;
    }
    return changed;
  }

  private withoutObsolete(localId: number, inbox: number): number {
    return this.obsolete ? this.obsolete.remainder(localId, inbox) : inbox;
  }
}
