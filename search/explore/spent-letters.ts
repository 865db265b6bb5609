/**
 * The second reduction. A letter is spent once it can never again do anything to its receiver, as a promise for an
 * abandoned ballot cannot. States that differ only in spent letters have the same moves, to states that again differ
 * only so. Forgetting those letters therefore keeps every schedule and its length.
 *
 * "Never again" is decided on a superset of what can happen: every state of a node is offered every letter that anyone
 * might ever send it, whether or not the two could meet. If that superset is too large, nothing is forgotten.
 */
import type { Local, Move } from './moves.ts';
import { NOT_YET_KNOWN, RowTable } from './row-table.ts';
import type { Space } from './space.ts';

const MOST_OFFERS = 200_000;
const MOST_CALLS = 1_000_000;
/** A node that goes further probably counts without end. */
const MOST_STEPS = 64;

interface Prospect {
  /** A bit for each letter that does something, here or in any state that can follow. */
  live: bigint;
  readonly predecessors: Set<Prospect>;
  /** How many of the node's letters it has been offered. -1 before its other moves have been. */
  offered: number;
}

export class SpentLetters {
  private readonly space: Space;
  private readonly prospects: ReadonlyMap<Local, Prospect>;
  private readonly remainders: RowTable;

  private constructor(space: Space, prospects: ReadonlyMap<Local, Prospect>) {
    this.space = space;
    this.prospects = prospects;
    this.remainders = new RowTable(2, space.budget);
  }

  /** For the nodes at `positions`, given that the others are silent. Undefined if it would take too long. */
  static *find(space: Space, positions: readonly number[]): Generator<void, SpentLetters | undefined> {
    const survey = new Survey(space, positions);
    return (yield* survey.complete()) ? new SpentLetters(space, survey.prospects) : undefined;
  }

  /** The inbox without the letters that are spent for a node in this state. */
  remainder(localId: number, inbox: number): number {
    const id = this.remainders.internPair(localId, inbox, NOT_YET_KNOWN);
    const known = this.remainders.value(id);
    if (known !== NOT_YET_KNOWN) return known;
    const { moves, inboxes } = this.space;
    const prospect = this.prospects.get(moves.locals[localId]!);
    const isLive = (letterId: number): boolean => !prospect || ((prospect.live >> BigInt(letterId)) & 1n) === 1n;
    return this.remainders.setValue(id, inboxes.of(inboxes.list(inbox).filter(isLive)));
  }
}

class Survey {
  readonly prospects = new Map<Local, Prospect>();
  private readonly space: Space;
  /** By receiver. */
  private readonly letterIds: number[][];
  private readonly sent = new Set<number>();
  private readonly crashMoves: Move[] = [];
  /** By position. */
  private readonly localCounts: number[];
  /** The pairs of a state and a letter of one node, so far. */
  private offersDue = 0;
  private readonly mostCalls: number;

  constructor(space: Space, positions: readonly number[]) {
    this.space = space;
    this.letterIds = space.starts.map(() => []);
    this.localCounts = space.starts.map(() => 0);
    this.mostCalls = space.moves.calls + MOST_CALLS;
    for (const start of space.starts.flat()) {
      this.post(start);
      if (positions.includes(start.to.position) && !start.broke) this.prospectOf(start.to);
    }
  }

  /** Each round allows one more crash, so it holds all that a schedule with that many crashes can reach. */
  *complete(): Generator<void, boolean> {
    for (let crashes = 0; yield* this.close(); crashes++) {
      if (crashes === this.space.model.crashes || this.crashMoves.length === 0) {
        this.spreadBackwards();
        return true;
      }
      for (const move of this.crashMoves.splice(0)) this.follow(move);
    }
    return false;
  }

  private *close(): Generator<void, boolean> {
    const { moves, budget } = this.space;
    for (let isGrowing = true; isGrowing; ) {
      isGrowing = false;
      for (const [local, prospect] of this.prospects) {
        while (prospect.offered < this.letterIds[local.position]!.length) {
          if (this.offersDue > MOST_OFFERS || moves.calls > this.mostCalls || local.steps > MOST_STEPS) return false;
          this.offerNext(local, prospect);
          isGrowing = true;
          if (budget.takePause()) yield;
        }
      }
    }
    return true;
  }

  private offerNext(local: Local, prospect: Prospect): void {
    const { moves, model } = this.space;
    const letterId = this.letterIds[local.position]![prospect.offered++];
    const found = [...(letterId === undefined ? moves.unprompted(local) : moves.deliveries(local, letterId))];
    if (letterId !== undefined && found.length > 0) prospect.live |= 1n << BigInt(letterId);
    const requests = letterId === undefined && local.awaitsRequest ? model.mostRequests : 0;
    for (let number = 0; number < requests; number++) found.push(...moves.requests(local, number));
    for (const move of found) {
      if (move.crashes) this.crashMoves.push(move);
      else this.follow(move);
    }
  }

  private follow(move: Move): void {
    if (move.broke) return;
    this.prospectOf(move.to).predecessors.add(this.prospectOf(move.from!));
    this.post(move);
  }

  private post({ sends }: Move): void {
    for (const { id, to } of sends) {
      if (this.sent.has(id)) continue;
      this.sent.add(id);
      this.letterIds[to]!.push(id);
      this.offersDue += this.localCounts[to]!;
    }
  }

  private prospectOf(local: Local): Prospect {
    const known = this.prospects.get(local);
    if (known) return known;
    const prospect: Prospect = { live: 0n, predecessors: new Set(), offered: -1 };
    this.prospects.set(local, prospect);
    this.localCounts[local.position]!++;
    this.offersDue += this.letterIds[local.position]!.length;
    return prospect;
  }

  private spreadBackwards(): void {
    const changed = new Set([...this.prospects.values()].reverse());
    for (const prospect of changed) {
      changed.delete(prospect);
      for (const earlier of prospect.predecessors) {
        if ((earlier.live | prospect.live) === earlier.live) continue;
        earlier.live |= prospect.live;
        changed.add(earlier);
      }
    }
  }
}
