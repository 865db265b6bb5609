/**
 * The first reduction. A node that sends nothing, proposes nothing and is read by no invariant cannot affect another
 * node, and what it may receive only grows. So in any schedule its steps can be moved to the end, which keeps the
 * schedule's length, its crashes and its set of facts. A shortest violation therefore is a shortest path of the other
 * nodes, followed by steps of at most two silent ones, since no property relates more than two nodes' decisions.
 *
 * Silence is assumed, then tested: from every state of the others, every step of every silent node is tried. The first
 * send by a supposedly silent node in any schedule would be found there, and `NotSilent` is thrown.
 */
import type { Ledger } from './ledger.ts';
import type { Local, Move } from './moves.ts';
import { NOT_YET_KNOWN, RowTable } from './row-table.ts';
import { type Ending, NotSilent, type Space } from './space.ts';

/** A node with more states or longer paths may have no end of them, and is better searched in step with the others. */
const MOST_STATES_ALONE = 20_000;
const MOST_STEPS_ALONE = 64;
const NO_ENDING = -1;

/** A shortest way for one node to bring the ledger to a new value. */
interface Walk {
  readonly ledger: Ledger;
  readonly moves: readonly Move[];
  readonly steps: number;
}

export class SilentNodes {
  private readonly space: Space;
  private readonly positions: readonly number[];
  /** A ledger, then each silent node's local and inbox. */
  private readonly situation: Int32Array;
  private readonly situations: RowTable;
  private readonly endings: Ending[] = [];
  private readonly walks = new Map<string, readonly Walk[]>();

  constructor(space: Space, positions: readonly number[]) {
    this.space = space;
    this.positions = positions;
    this.situation = new Int32Array(1 + 2 * positions.length);
    this.situations = new RowTable(this.situation.length, space.budget);
  }

  /** The fewest steps of silent nodes that break a property, from a state of the others. */
  shortestEnding(ledger: Ledger, locals: Int32Array, inboxes: Int32Array): Ending | undefined {
    const { situation, situations, positions } = this;
    situation[0] = ledger.id;
    for (let at = 0; at < positions.length; at++) {
      situation[1 + 2 * at] = locals[positions[at]!]!;
      situation[2 + 2 * at] = inboxes[positions[at]!]!;
    }
    const id = situations.intern(situation, NOT_YET_KNOWN);
    if (situations.value(id) === NOT_YET_KNOWN) {
      const ending = this.findEnding(ledger);
      situations.setValue(id, ending ? this.endings.push(ending) - 1 : NO_ENDING);
    }
    return situations.value(id) === NO_ENDING ? undefined : this.endings[situations.value(id)];
  }

  private findEnding(ledger: Ledger): Ending | undefined {
    let best: Ending | undefined;
    const consider = (...walks: Walk[]): void => {
      const property = walks.at(-1)!.ledger.broken;
      const steps = walks.reduce((sum, walk) => sum + walk.steps, 0);
      if (property === undefined || steps >= (best?.steps ?? Infinity)) return;
      best = { property, steps, moves: walks.flatMap((walk) => walk.moves) };
    };
    for (let first = 0; first < this.positions.length; first++) {
      for (const walk of this.walksOf(first, ledger)) {
        consider(walk);
        if (walk.ledger.broken || walk.ledger.facts.length === ledger.facts.length) continue;
        for (let second = first + 1; second < this.positions.length; second++) {
          for (const further of this.walksOf(second, walk.ledger)) consider(walk, further);
        }
      }
    }
    return best;
  }

  private walksOf(at: number, ledger: Ledger): readonly Walk[] {
    const [localId, inbox] = [this.situation[1 + 2 * at]!, this.situation[2 + 2 * at]!];
    const key = `${localId} ${inbox} ${ledger.id}`;
    const walks = this.walks.get(key) ?? walkAlone(this.space, this.space.moves.locals[localId]!, inbox, ledger);
    this.walks.set(key, walks);
    return walks;
  }
}

interface Visit {
  readonly local: Local;
  readonly ledger: Ledger;
  readonly steps: number;
  readonly move?: Move;
  readonly earlier?: Visit;
}

/** A breadth-first search of one node's steps. */
function walkAlone({ moves, inboxes, ledgers, budget }: Space, start: Local, inbox: number, opening: Ledger): Walk[] {
  const letterIds = inboxes.list(inbox);
  const queue: Visit[] = [{ local: start, ledger: opening, steps: 0 }];
  const seen = new Map([[opening, new Set([start])]]);
  const walks: Walk[] = [];
  const reach = (earlier: Visit, ledger: Ledger, move?: Move): void => {
    const local = move?.to ?? earlier.local;
    if (seen.get(ledger)?.has(local)) return;
    const visit = { local, ledger, steps: earlier.steps + 1, move, earlier };
    if (queue.push(visit) > MOST_STATES_ALONE || visit.steps > MOST_STEPS_ALONE) throw new NotSilent([start.position]);
    if (!seen.has(ledger) && !ledger.isMidCrash) walks.push({ ledger, steps: visit.steps, moves: movesTo(visit) });
    seen.set(ledger, (seen.get(ledger) ?? new Set<Local>()).add(local));
  };
  const tryAll = (visit: Visit, possible: readonly Move[]): void => {
    for (const move of possible) {
      const ledger = ledgers.after(visit.ledger, move);
      if (!ledger) continue;
      if (move.sends.length > 0 || move.facts.some(({ f }) => f === 'propose')) throw new NotSilent([start.position]);
      reach(visit, ledger, move);
    }
  };
  for (const visit of queue) {
    budget.spend();
    if (visit.ledger.isMidCrash) reach(visit, ledgers.afterCrash(visit.ledger));
    else if (!visit.ledger.broken) {
      for (const letterId of letterIds) tryAll(visit, moves.deliveries(visit.local, letterId));
      tryAll(visit, moves.unprompted(visit.local));
    }
  }
  return walks;
}

function movesTo(last: Visit): Move[] {
  const moves: Move[] = [];
  for (let visit: Visit | undefined = last; visit; visit = visit.earlier) if (visit.move) moves.push(visit.move);
  return moves.reverse();
}
