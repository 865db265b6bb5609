/**
 * A reduction that drops obsolete messages from inboxes.
 *
 * A message is obsolete once delivering it can never again have any effect on its receiver. A promise for an abandoned
 * ballot is an example. Two states that differ only in obsolete messages have the same transitions, and those lead to
 * states that again differ only in obsolete messages. Dropping them therefore keeps every schedule and its length.
 *
 * Which messages are obsolete is worked out before the search, on an over-approximation. Every local state of a node is
 * offered every message that anyone might ever send it, even if no schedule brings the two together. If the
 * over-approximation grows too large, nothing is dropped.
 */

import { NOT_YET_KNOWN, RowTable } from '../state-space/row-table.ts';
import type { StateSpace } from '../state-space/state-space.ts';
import type { LocalState, Transition } from '../transitions/transition.ts';

const MOST_OFFERS = 200_000;
const MOST_CALLS = 1_000_000;
/** A node that takes more steps than this probably has an unbounded counter. */
const MOST_STEPS = 64;

interface Vertex {
  /** A bit for each message that has an effect in this local state, or in any that can follow it. */
  live: bigint;
  readonly predecessors: Set<Vertex>;
  /** How many of the node's messages have been tried here. It is -1 until the other transitions have been tried. */
  offered: number;
}

export class ObsoleteMessages {
  private readonly space: StateSpace;
  private readonly vertices: ReadonlyMap<LocalState, Vertex>;
  private readonly remainders: RowTable;

  private constructor(space: StateSpace, vertices: ReadonlyMap<LocalState, Vertex>) {
    this.space = space;
    this.vertices = vertices;
    this.remainders = new RowTable(2, space.budget);
  }

  /** Finds those of the nodes at `positions`, if the others are silent. Returns undefined if that would take too long. */
  static *find(space: StateSpace, positions: readonly number[]): Generator<void, ObsoleteMessages | undefined> {
    const graph = new OverApproximation(space, positions);
    return (yield* graph.complete()) ? new ObsoleteMessages(space, graph.vertices) : undefined;
  }

  /** The inbox without the messages that are obsolete for a node in this state. */
  remainder(localId: number, inbox: number): number {
    const id = this.remainders.internPair(localId, inbox, NOT_YET_KNOWN);
    const known = this.remainders.value(id);
    if (known !== NOT_YET_KNOWN) return known;
    const { transitions, inboxes } = this.space;
    const vertex = this.vertices.get(transitions.locals[localId]!);
    const isLive = (messageId: number): boolean => !vertex || ((vertex.live >> BigInt(messageId)) & 1n) === 1n;
    return this.remainders.setValue(id, inboxes.of(inboxes.list(inbox).filter(isLive)));
  }
}

class OverApproximation {
  readonly vertices = new Map<LocalState, Vertex>();
  private readonly space: StateSpace;
  /** The messages that may be sent, by the receiver's position. */
  private readonly messageIds: number[][];
  private readonly sent = new Set<number>();
  private readonly crashTransitions: Transition[] = [];
  /** How many local states each node has, by position. */
  private readonly localCounts: number[];
  /** How many pairs of a local state and a message to its node have been found so far. */
  private offersDue = 0;
  private readonly mostCalls: number;

  constructor(space: StateSpace, positions: readonly number[]) {
    this.space = space;
    this.messageIds = space.starts.map(() => []);
    this.localCounts = space.starts.map(() => 0);
    this.mostCalls = space.transitions.calls + MOST_CALLS;
    for (const start of space.starts.flat()) {
      this.post(start);
      if (positions.includes(start.to.position) && !start.broke) this.vertexOf(start.to);
    }
  }

  /**
   * Grows the graph in rounds, each of which allows one more crash. After n rounds of crashes it holds all that a
   * schedule with n crashes can reach. Returns false if it grew too large.
   */
  *complete(): Generator<void, boolean> {
    for (let crashes = 0; yield* this.close(); crashes++) {
      if (crashes === this.space.model.crashes || this.crashTransitions.length === 0) {
        this.spreadBackwards();
        return true;
      }
      for (const transition of this.crashTransitions.splice(0)) this.follow(transition);
    }
    return false;
  }

  private *close(): Generator<void, boolean> {
    const { transitions, budget } = this.space;
    for (let isGrowing = true; isGrowing; ) {
      isGrowing = false;
      for (const [local, vertex] of this.vertices) {
        while (vertex.offered < this.messageIds[local.position]!.length) {
          if (this.offersDue > MOST_OFFERS || transitions.calls > this.mostCalls || local.steps > MOST_STEPS)
            return false;
          this.offerNext(local, vertex);
          isGrowing = true;
          if (budget.takePause()) yield;
        }
      }
    }
    return true;
  }

  private offerNext(local: LocalState, vertex: Vertex): void {
    const { transitions, model } = this.space;
    const messageId = this.messageIds[local.position]![vertex.offered++];
    const found = [
      ...(messageId === undefined ? transitions.spontaneous(local) : transitions.deliveries(local, messageId)),
    ];
    if (messageId !== undefined && found.length > 0) vertex.live |= 1n << BigInt(messageId);
    const requests = messageId === undefined && local.awaitsRequest ? model.mostRequests : 0;
    for (let number = 0; number < requests; number++) found.push(...transitions.requests(local, number));
    for (const transition of found) {
      if (transition.crashes) this.crashTransitions.push(transition);
      else this.follow(transition);
    }
  }

  private follow(transition: Transition): void {
    if (transition.broke) return;
    this.vertexOf(transition.to).predecessors.add(this.vertexOf(transition.from!));
    this.post(transition);
  }

  private post({ sends }: Transition): void {
    for (const { id, to } of sends) {
      if (this.sent.has(id)) continue;
      this.sent.add(id);
      this.messageIds[to]!.push(id);
      this.offersDue += this.localCounts[to]!;
    }
  }

  private vertexOf(local: LocalState): Vertex {
    const known = this.vertices.get(local);
    if (known) return known;
    const vertex: Vertex = { live: 0n, predecessors: new Set(), offered: -1 };
    this.vertices.set(local, vertex);
    this.localCounts[local.position]!++;
    this.offersDue += this.messageIds[local.position]!.length;
    return vertex;
  }

  private spreadBackwards(): void {
    const changed = new Set([...this.vertices.values()].reverse());
    for (const vertex of changed) {
      changed.delete(vertex);
      for (const earlier of vertex.predecessors) {
        if ((earlier.live | vertex.live) === earlier.live) continue;
        earlier.live |= vertex.live;
        changed.add(earlier);
      }
    }
  }
}
