import { CutShort } from './budget.ts';
import { InvariantCheck } from './invariant-check.ts';
import type { Move } from './moves.ts';
import { RowTable } from './row-table.ts';
import { SilentNodes } from './silent-nodes.ts';
import { type Ending, NotSilent, type Space } from './space.ts';
import { SpentLetters } from './spent-letters.ts';
import { type Arrival, State, Successors, type Visitor } from './successors.ts';

const NO_PARENT = -1;

/** Which reductions to use. Tests turn them off, to compare. */
export interface Reductions {
  readonly silentNodes: boolean;
  readonly spentLetters: boolean;
}

/** A breadth-first search. States are numbered in the order found, so their table is also the queue. */
export class Search {
  /** Beside each state, the state that it was first reached from. */
  states: RowTable;
  /** The positions of the nodes that are searched apart. */
  silent: readonly number[];
  /** Every schedule of up to this many steps has been checked. */
  depth = 0;
  /** The shortest violation so far. Its moves go on from the state `parentId`, but its steps count from the start. */
  private best: (Ending & { readonly parentId: number }) | undefined;
  private readonly space: Space;
  private readonly reductions: Reductions;
  private readonly mostSteps: number;
  private successors!: Successors;
  private silentNodes!: SilentNodes;
  private invariants!: InvariantCheck;
  private parentId = NO_PARENT;
  /** The steps that lead to the states now being added. */
  private steps = 0;
  private passedOverLongerViolation = false;

  constructor(space: Space, mostSteps: number, reductions: Reductions = { silentNodes: true, spentLetters: true }) {
    const { layout, valuesFor } = space.model;
    this.space = space;
    this.mostSteps = mostSteps;
    this.reductions = reductions;
    this.states = this.newTable();
    this.silent = [...layout.members.keys()].filter((at) => reductions.silentNodes && valuesFor[at] === 0);
  }

  /** Runs until every state is checked or a violation is known to be shortest, and yields when a pause is due. */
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

  /** The shortest violation found, with all its moves from the nodes' starts on. */
  violation(): Ending | undefined {
    if (!this.best) return undefined;
    const { parentId, property, steps, moves } = this.best;
    return { property, steps, moves: [...this.movesTo(parentId), ...moves] };
  }

  stateOf(id: number): State {
    const state = new State(this.space.model.layout.members.length);
    this.states.read(id, state.row);
    return state;
  }

  private *attempt(): Generator<void> {
    const { budget, model } = this.space;
    yield* this.reset();
    const add: Visitor = (state, arrival) => this.add(state, arrival);
    const state = new State(model.layout.members.length);
    this.successors.ofNothing(add);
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
    if (this.passedOverLongerViolation && !this.best) throw this.tooDeep();
  }

  private *reset(): Generator<void> {
    const { space, silent } = this;
    const loud = [...space.model.layout.members.keys()].filter((position) => !silent.includes(position));
    this.states = this.newTable();
    this.best = undefined;
    this.parentId = NO_PARENT;
    this.depth = 0;
    this.steps = 0;
    this.passedOverLongerViolation = false;
    const spent = this.reductions.spentLetters ? yield* SpentLetters.find(space, loud) : undefined;
    this.successors = new Successors(space, loud, spent);
    this.silentNodes = new SilentNodes(space, silent);
    this.invariants = new InvariantCheck(space, silent);
  }

  private add(state: State, arrival: Arrival): void {
    const stateId = this.states.size;
    if (this.states.intern(state.row, this.parentId) !== stateId) return;
    if (this.steps > this.mostSteps) throw this.tooDeep();
    const ending = this.endingOf(state);
    if (!ending) return;
    const steps = this.steps + ending.steps;
    if (steps > this.mostSteps) this.passedOverLongerViolation = true;
    else if (steps < (this.best?.steps ?? Infinity)) {
      const moves = [arrival, ending.moves].flat();
      this.best = { parentId: this.parentId, property: ending.property, steps, moves };
    }
  }

  private endingOf({ ledgerId, locals, inboxes }: State): Ending | undefined {
    const ledger = this.space.ledgers.all[ledgerId]!;
    if (ledger.isMidCrash) return undefined;
    const property = ledger.broken ?? this.invariants.broken(locals);
    if (property !== undefined) return { property, moves: [], steps: 0 };
    return this.silent.length === 0 ? undefined : this.silentNodes.shortestEnding(ledger, locals, inboxes);
  }

  /** Only each state's parent is kept, so the move between the two is looked for again. */
  private movesTo(stateId: number): Move[] {
    const backwards: Arrival[] = [];
    for (let id = stateId; id !== NO_PARENT; id = this.states.value(id)) {
      const { row } = this.stateOf(id);
      const parentId = this.states.value(id);
      let found: Arrival | undefined;
      const match: Visitor = (state, arrival) => {
        if (state.row.every((word, at) => word === row[at])) found ??= arrival;
      };
      if (parentId === NO_PARENT) this.successors.ofNothing(match);
      else this.successors.of(this.stateOf(parentId), match);
      backwards.push(found!);
    }
    return backwards.reverse().flat();
  }

  private newTable(): RowTable {
    return new RowTable(new State(this.space.model.layout.members.length).row.length, this.space.budget);
  }

  private tooDeep(): CutShort {
    this.depth = this.mostSteps;
    return new CutShort(`some schedules are longer than ${this.mostSteps} steps; --depth allows more`);
  }
}
