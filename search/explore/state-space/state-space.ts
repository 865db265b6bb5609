import type { BoundedModel } from '../bounds.ts';
import type { Budget } from '../budget.ts';
import type { Transition } from '../transitions/transition.ts';
import { Transitions } from '../transitions/transitions.ts';
import { Inboxes } from './inboxes.ts';
import { MonitorStates } from './monitor.ts';

/**
 * The tables of local states, inboxes and monitor states, whose ids make up a state of the cluster. They are kept when
 * a search has to start again.
 */
export class StateSpace {
  readonly model: BoundedModel;
  readonly budget: Budget;
  readonly transitions: Transitions;
  readonly inboxes: Inboxes;
  readonly monitors: MonitorStates;
  /** For each node, the ways in which it can start. */
  private knownStarts: (readonly Transition[])[] | undefined;

  /** `isExact` is for the exact search, whose transitions also tell timers' lengths and history lines apart. */
  constructor(model: BoundedModel, budget: Budget, isExact = false) {
    this.model = model;
    this.budget = budget;
    this.transitions = new Transitions(model, budget, isExact);
    this.inboxes = new Inboxes(budget);
    this.monitors = new MonitorStates(model.crashes);
  }

  get starts(): (readonly Transition[])[] {
    this.knownStarts ??= this.model.layout.members.map(({ position }) => this.transitions.starts(position));
    return this.knownStarts;
  }
}

/** A schedule that breaks a property, or the last part of one. */
export interface Counterexample {
  readonly property: string;
  readonly transitions: readonly Transition[];
  readonly steps: number;
}

/** Thrown when nodes that were assumed silent turn out not to be. The search starts again, and includes them. */
export class NotSilent extends Error {
  readonly positions: readonly number[];

  constructor(positions: readonly number[]) {
    super();
    this.positions = positions;
  }
}
