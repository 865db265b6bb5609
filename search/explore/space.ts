import type { Budget } from './budget.ts';
import { Inboxes } from './inboxes.ts';
import { Ledgers } from './ledger.ts';
import type { Model } from './model.ts';
import { type Move, Moves } from './moves.ts';

/** The numbered parts that states are made of. They outlast a search that has to start again. */
export class Space {
  readonly model: Model;
  readonly budget: Budget;
  readonly moves: Moves;
  readonly inboxes: Inboxes;
  readonly ledgers: Ledgers;
  /** For each node, the ways in which it can start. */
  private knownStarts: (readonly Move[])[] | undefined;

  constructor(model: Model, budget: Budget) {
    this.model = model;
    this.budget = budget;
    this.moves = new Moves(model, budget);
    this.inboxes = new Inboxes(budget);
    this.ledgers = new Ledgers(model.crashes);
  }

  get starts(): (readonly Move[])[] {
    this.knownStarts ??= this.model.layout.members.map(({ position }) => this.moves.starts(position));
    return this.knownStarts;
  }
}

/** The end of a schedule that breaks a property. */
export interface Ending {
  readonly property: string;
  readonly moves: readonly Move[];
  readonly steps: number;
}

/** Nodes that were taken for silent are not. The search starts again, with them among the others. */
export class NotSilent extends Error {
  readonly positions: readonly number[];

  constructor(positions: readonly number[]) {
    super();
    this.positions = positions;
  }
}
