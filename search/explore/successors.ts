import { EMPTY_INBOX } from './inboxes.ts';
import type { Ledger } from './ledger.ts';
import type { Move } from './moves.ts';
import type { Space } from './space.ts';
import type { SpentLetters } from './spent-letters.ts';

/** A state of the whole cluster, as one row of integers: each node's local, each node's inbox, and the ledger. */
export class State {
  readonly row: Int32Array;
  readonly locals: Int32Array;
  readonly inboxes: Int32Array;

  constructor(nodes: number) {
    this.row = new Int32Array(2 * nodes + 1);
    this.locals = this.row.subarray(0, nodes);
    this.inboxes = this.row.subarray(nodes, 2 * nodes).fill(EMPTY_INBOX);
  }

  get ledgerId(): number {
    return this.row[this.row.length - 1]!;
  }

  set ledgerId(id: number) {
    this.row[this.row.length - 1] = id;
  }
}

/** What led to a state: one move, every node's start, or nothing in the second step of a crash inside a handler. */
export type Arrival = Move | readonly Move[];

/** Is shown a state that is valid only during the call. */
export type Visitor = (state: State, arrival: Arrival) => void;

/** The steps between states. A delivery leaves its letter in the inbox, so it may come again, or never. */
export class Successors {
  private readonly space: Space;
  private readonly positions: readonly number[];
  private readonly spent: SpentLetters | undefined;
  private readonly next: State;

  /** Only the nodes at `positions` take steps. */
  constructor(space: Space, positions: readonly number[], spent: SpentLetters | undefined) {
    this.space = space;
    this.positions = positions;
    this.spent = spent;
    this.next = new State(space.starts.length);
  }

  /** Shows each state in which the cluster can start, with the starts that make it. */
  ofNothing(visit: Visitor): void {
    const { starts, ledgers, budget } = this.space;
    const choices = starts.map(() => 0);
    if (starts.some((ways) => ways.length === 0)) return;
    for (let turning = 0; turning >= 0; ) {
      budget.spend();
      const chosen = starts.map((ways, position) => ways[choices[position]!]!);
      const state = new State(starts.length);
      state.locals.set(chosen.map((move) => move.to.id));
      for (const move of chosen) this.apply(state, move);
      state.ledgerId = chosen.reduce((ledger, move) => ledgers.after(ledger, move)!, ledgers.empty).id;
      visit(state, chosen);
      turning = choices.findLastIndex((choice, position) => choice + 1 < starts[position]!.length);
      choices.fill(0, turning + 1);
      if (turning >= 0) choices[turning]!++;
    }
  }

  of(state: State, visit: Visitor): void {
    const { moves, inboxes, ledgers } = this.space;
    const ledger = ledgers.all[state.ledgerId]!;
    if (ledger.isMidCrash) {
      this.next.row.set(state.row);
      this.next.ledgerId = ledgers.afterCrash(ledger).id;
      visit(this.next, []);
    }
    if (ledger.isMidCrash || ledger.broken) return;
    for (const position of this.positions) {
      const local = moves.locals[state.locals[position]!]!;
      this.take(moves.requests(local, ledger.requests), state, ledger, visit);
      for (let rest = state.inboxes[position]!; rest !== EMPTY_INBOX; rest = inboxes.others(rest)) {
        this.take(moves.deliveries(local, inboxes.highest(rest)), state, ledger, visit);
      }
      this.take(moves.unprompted(local), state, ledger, visit);
    }
  }

  private take(moves: readonly Move[], state: State, ledger: Ledger, visit: Visitor): void {
    const { next } = this;
    for (const move of moves) {
      const after = this.space.ledgers.after(ledger, move);
      if (!after) continue;
      for (let at = 0; at < next.row.length; at++) next.row[at] = state.row[at]!;
      next.ledgerId = after.id;
      if (this.apply(next, move) || after !== ledger) visit(next, move);
    }
  }

  /** Returns whether any local or inbox changed. */
  private apply({ locals, inboxes }: State, { from, to: local, sends }: Move): boolean {
    let changed = local !== from;
    if (changed) {
      locals[local.position] = local.id;
      inboxes[local.position] = this.unspent(local.id, inboxes[local.position]!);
    }
    for (const { id, to } of sends) {
      const before = inboxes[to]!;
      const sum = this.space.inboxes.with(before, id);
      if (sum === before) continue;
      inboxes[to] = this.unspent(locals[to]!, sum);
      changed ||= inboxes[to] !== before;
    }
    return changed;
  }

  private unspent(localId: number, inbox: number): number {
    return this.spent ? this.spent.remainder(localId, inbox) : inbox;
  }
}
