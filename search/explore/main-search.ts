import type { Confirmed, Confirmer } from './counterexample/confirm.ts';
import { scheduleOf } from './counterexample/schedule-of.ts';
import { InvariantCheck } from './invariant-check.ts';
import { ObsoleteMessages } from './reductions/obsolete-messages.ts';
import { SilentNodes } from './reductions/silent-nodes.ts';
import { type Search, tooDeep } from './search.ts';
import { RowTable } from './state-space/row-table.ts';
import { type Counterexample, NotSilent, type StateSpace } from './state-space/state-space.ts';
import { type Edge, State, Successors, type Visitor } from './state-space/successors.ts';
import type { Transition } from './transitions/transition.ts';

const NO_PARENT = -1;

/** Which reductions to use. Tests turn them off, to compare. */
interface Reductions {
  readonly silentNodes: boolean;
  readonly obsoleteMessages: boolean;
}

/** A breadth-first search in which any message may arrive at any time. Its table of states is also its queue. */
export class MainSearch implements Search {
  readonly space: StateSpace;
  /** The visited states. The value stored with each is the id of the state that it was first reached from. */
  states: RowTable;
  /** The positions of the nodes that are assumed to be silent, and so are searched separately. */
  silent: readonly number[];
  depth = 0;
  found: Confirmed | undefined;
  /**
   * The shortest violation so far. `transitions` holds only those after the state `parentId`, while `steps` counts the
   * whole schedule.
   */
  private best: (Counterexample & { readonly parentId: number }) | undefined;
  private readonly reductions: Reductions;
  private readonly mostSteps: number;
  private readonly confirmer: Confirmer;
  private successors!: Successors;
  private silentNodes!: SilentNodes;
  private invariants!: InvariantCheck;
  private parentId = NO_PARENT;
  /** How many steps lead to the states now being added. */
  private steps = 0;
  private passedOverLongerViolation = false;

  constructor(
    space: StateSpace,
    mostSteps: number,
    confirmer: Confirmer,
    reductions: Reductions = { silentNodes: true, obsoleteMessages: true },
  ) {
    const { layout, valuesFor } = space.model;
    this.space = space;
    this.mostSteps = mostSteps;
    this.confirmer = confirmer;
    this.reductions = reductions;
    this.states = this.newTable();
    this.silent = [...layout.members.keys()].filter((at) => reductions.silentNodes && valuesFor[at] === 0);
  }

  get size(): number {
    return this.states.size;
  }

  *run(): Generator<void> {
    for (;;) {
      try {
        return yield* this.attempt();
      } catch (error) {
        if (!(error instanceof NotSilent)) throw error;
        this.silent = this.silent.filter((position) => !error.positions.includes(position));
      }
    }
  }

  conclude(): boolean {
    const violation = this.violation();
    if (!violation) return true;
    const schedule = scheduleOf(this.space.model.layout, violation.transitions);
    const confirmed = this.confirmer.first([schedule], violation.property);
    // If the replay had to add steps, a shorter legal schedule may exist.
    if (confirmed?.steps === violation.steps) this.found = confirmed;
    return this.found !== undefined;
  }

  salvage(): boolean {
    return this.best !== undefined && this.conclude();
  }

  /** The shortest violation found, with all its transitions from the nodes' starts on. */
  violation(): Counterexample | undefined {
    if (!this.best) return undefined;
    const { parentId, property, steps, transitions } = this.best;
    return { property, steps, transitions: [...this.transitionsTo(parentId), ...transitions] };
  }

  stateOf(id: number): State {
    const state = new State(this.space.model.layout.members.length);
    this.states.read(id, state.row);
    return state;
  }

  private *attempt(): Generator<void> {
    const { budget, model } = this.space;
    yield* this.reset();
    const add: Visitor = (state, edge) => this.add(state, edge);
    const state = new State(model.layout.members.length);
    this.successors.initial(add);
    for (let id = 0; id < this.states.size; ) {
      this.depth = this.steps++;
      for (const levelEnd = this.states.size; id < levelEnd; id++) {
        if (this.best && this.best.steps <= this.steps) return;
        this.states.read(id, state.row);
        this.parentId = id;
        this.successors.of(state, add);
        if (budget.takePause()) yield;
      }
    }
    if (this.passedOverLongerViolation && !this.best) this.stopAtDepthLimit();
  }

  private *reset(): Generator<void> {
    const { space, silent } = this;
    const active = [...space.model.layout.members.keys()].filter((position) => !silent.includes(position));
    this.states = this.newTable();
    this.best = undefined;
    this.parentId = NO_PARENT;
    this.depth = 0;
    this.steps = 0;
    this.passedOverLongerViolation = false;
    const obsolete = this.reductions.obsoleteMessages ? yield* ObsoleteMessages.find(space, active) : undefined;
    this.successors = new Successors(space, active, obsolete);
    this.silentNodes = new SilentNodes(space, silent);
    this.invariants = new InvariantCheck(space, silent);
  }

  private add(state: State, edge: Edge): void {
    const stateId = this.states.size;
    if (this.states.intern(state.row, this.parentId) !== stateId) return;
    if (this.steps > this.mostSteps) this.stopAtDepthLimit();
    const counterexample = this.counterexampleFrom(state);
    if (!counterexample) return;
    const steps = this.steps + counterexample.steps;
    if (steps > this.mostSteps) this.passedOverLongerViolation = true;
    else if (steps < (this.best?.steps ?? Infinity)) {
      const transitions = [edge, counterexample.transitions].flat();
      this.best = { parentId: this.parentId, property: counterexample.property, steps, transitions };
    }
  }

  private counterexampleFrom({ monitorId, locals, inboxes }: State): Counterexample | undefined {
    const monitor = this.space.monitors.all[monitorId]!;
    if (monitor.isMidCrash) return undefined;
    const property = monitor.broken ?? this.invariants.broken(locals);
    if (property !== undefined) return { property, transitions: [], steps: 0 };
    return this.silent.length === 0 ? undefined : this.silentNodes.shortestCounterexample(monitor, locals, inboxes);
  }

  /** Only each state's parent is kept, so the transition between the two is looked for again. */
  private transitionsTo(stateId: number): Transition[] {
    const backwards: Edge[] = [];
    for (let id = stateId; id !== NO_PARENT; id = this.states.value(id)) {
      const { row } = this.stateOf(id);
      const parentId = this.states.value(id);
      let found: Edge | undefined;
      const match: Visitor = (state, edge) => {
        if (state.row.every((word, at) => word === row[at])) found ??= edge;
      };
      if (parentId === NO_PARENT) this.successors.initial(match);
      else this.successors.of(this.stateOf(parentId), match);
      backwards.push(found!);
    }
    return backwards.reverse().flat();
  }

  private newTable(): RowTable {
    return new RowTable(new State(this.space.model.layout.members.length).row.length, this.space.budget);
  }

  private stopAtDepthLimit(): never {
    this.depth = this.mostSteps;
    throw tooDeep(this.mostSteps);
  }
}
