/**
 * A breadth-first search that takes only the steps which the protocol's assumptions allow. It also carries the history,
 * where checkers are to judge it. It has no reductions, and is much slower for each state than the main search.
 */

import { type Confirmed, type Confirmer, NOT_REPRODUCED } from '../counterexample/confirm.ts';
import { timedSchedulesOf } from '../counterexample/timed-schedule.ts';
import { InvariantCheck } from '../invariant-check.ts';
import { type Search, tooDeep } from '../search.ts';
import type { StateSpace } from '../state-space/state-space.ts';
import { Histories } from './histories.ts';
import { Moves } from './moves.ts';
import { Rules } from './rules.ts';
import { type ExactState, keyOf } from './state.ts';
import type { Zone } from './zone.ts';

export class ExactSearch implements Search {
  readonly space: StateSpace;
  size = 0;
  depth = 0;
  found: Confirmed | undefined;
  unconfirmed: string | undefined;
  private readonly histories: Histories;
  private readonly rules: Rules;
  private readonly moves: Moves;
  private readonly invariants: InvariantCheck;
  private readonly confirmer: Confirmer;
  private readonly mostSteps: number;
  private readonly zones = new Map<string, Zone[]>();
  private readonly healed = new Set<string>();

  /** A relaxed search allows more than is legal, so it stops at the first violation that is not confirmed. */
  constructor(space: StateSpace, mostSteps: number, confirmer: Confirmer, isRelaxed: boolean) {
    this.space = space;
    this.mostSteps = mostSteps;
    this.confirmer = confirmer;
    this.rules = new Rules(space.model, isRelaxed);
    this.histories = new Histories(space.model);
    this.moves = new Moves(space, this.rules, this.histories);
    this.invariants = new InvariantCheck(space, []);
  }

  get hasPassedHistory(): boolean {
    return this.histories.hasProgress;
  }

  conclude(): boolean {
    return this.unconfirmed === undefined;
  }

  *run(): Generator<void> {
    // The states by the number of steps that lead to them. A loss is no step, and a crash inside a handler is two.
    const levels: ExactState[][] = [[...this.moves.initial()]];
    for (let steps = 0; steps < levels.length; steps++) {
      for (const state of levels[steps] ?? []) {
        if (!this.isNew(state)) continue;
        if (steps > this.mostSteps) throw tooDeep(this.mostSteps);
        const mayGoOn = this.check(state);
        if (this.found || (this.unconfirmed && this.rules.isRelaxed)) return;
        for (const move of mayGoOn ? this.moves.from(state) : []) {
          this.space.budget.spend();
          const next = this.moves.after(state, move);
          if (!next || this.isCovered(next, keyOf(next, this.rules.keepsOrder))) continue;
          const { transition } = move;
          const level = steps + (transition ? (transition.action.crashAfter === undefined ? 1 : 2) : 0);
          levels[level] ??= [];
          levels[level].push(next);
        }
        if (this.space.budget.takePause()) yield;
      }
      levels[steps] = [];
      this.depth = Math.min(steps, this.mostSteps);
    }
  }

  private isCovered({ zone }: ExactState, key: string): boolean {
    return this.zones.get(key)?.some((known) => known.includes(zone)) ?? false;
  }

  private isNew(state: ExactState): boolean {
    this.space.budget.spend();
    const key = keyOf(state, this.rules.keepsOrder);
    if (this.isCovered(state, key)) return false;
    this.zones.set(key, [...(this.zones.get(key) ?? []).filter((known) => !state.zone.includes(known)), state.zone]);
    this.size++;
    return true;
  }

  /** Looks for a violation. Returns whether a run can go on from the state. */
  private check(state: ExactState): boolean {
    const { monitor, locals, history, timed, untimed } = state;
    const { hasOwnCheckers, operations = 0 } = this.space.model;
    const halting = monitor.broken ?? this.invariants.broken(Int32Array.from(locals, ({ id }) => id));
    const broken = halting ?? this.histories.broken(history);
    if (halting !== undefined || (broken !== undefined && !hasOwnCheckers)) {
      this.found = this.confirmer.first(timedSchedulesOf(this.space.model, this.rules, state), broken!);
      if (!this.found) this.unconfirmed ??= broken;
      return false;
    }
    // A user's checker may be about the end of a run, so it is believed only after the healed phase. It may also keep
    // quiet until then, so the healed phase follows each state in which the clients and the network have come to rest.
    const isAtRest =
      history.calls.length >= operations && [...timed, ...untimed].every(({ message, repeats }) => !message || repeats);
    if (!hasOwnCheckers || (broken === undefined && !isAtRest)) return true;
    const key = keyOf(state, this.rules.keepsOrder);
    if (this.healed.has(key)) return true;
    const outcome = this.confirmer.afterHealing(timedSchedulesOf(this.space.model, this.rules, state));
    if (outcome === NOT_REPRODUCED) this.unconfirmed ??= broken;
    else {
      this.healed.add(key);
      this.found = outcome;
    }
    return true;
  }
}
