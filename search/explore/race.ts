/**
 * Chooses between two searches. The relaxed one lets any message arrive at any time, again or never, and any timer fire.
 * That is more than is legal, so its `valid` is true, but its counterexample may not be. The exact one takes only legal
 * steps. Either can have far fewer states than the other, or finitely many where the other has not.
 */
import type { BoundedModel } from './bounds.ts';
import { type Budget, CutShort } from './budget.ts';
import type { Confirmed, Confirmer } from './counterexample/confirm.ts';
import { scheduleOf } from './counterexample/schedule-of.ts';
import { ExactSearch } from './exact/exact-search.ts';
import { Search } from './search.ts';
import { StateSpace } from './state-space/state-space.ts';

/** The exact search visits this many states alone, so that a small search always ends in the same way. */
const HEAD_START = 2000;

export class Race {
  /** The search that is reported on. */
  leader: Search | ExactSearch;
  found: Confirmed | undefined;
  private readonly budget: Budget;
  private readonly confirmer: Confirmer;
  private readonly exact: ExactSearch;
  private readonly relaxed: Search | ExactSearch | undefined;

  constructor(model: BoundedModel, budget: Budget, mostSteps: number, confirmer: Confirmer) {
    this.budget = budget;
    this.confirmer = confirmer;
    this.exact = new ExactSearch(new StateSpace(model, budget, true), mostSteps, confirmer, false);
    if (!model.judgesHistories) this.relaxed = new Search(new StateSpace(model, budget), mostSteps);
    else if (!model.hasOwnCheckers) {
      this.relaxed = new ExactSearch(new StateSpace(model, budget, true), mostSteps, confirmer, true);
    }
    this.leader = model.allowsAnyDelivery && !model.judgesHistories ? this.relaxed! : this.exact;
  }

  /** Yields when a pause is due. */
  *run(): Generator<void> {
    const { exact, relaxed } = this;
    let rival = relaxed?.run();
    if (this.leader === relaxed) {
      yield* rival!;
      if (this.relaxedDecides()) return;
      rival = undefined;
      this.leader = exact;
    }
    for (const _ of exact.run()) {
      if (!this.budget.takePause()) continue;
      yield;
      if (!rival || exact.size < HEAD_START) continue;
      if (!this.advance(rival)) continue;
      if (this.leader === relaxed) return;
      rival = undefined;
    }
    this.found = exact.found;
  }

  /** After the search was cut short: a violation that it had found, and not yet shown to be the shortest. */
  salvage(): void {
    if (!this.found && this.relaxed instanceof Search && this.relaxed.violation() && this.relaxedDecides()) {
      this.leader = this.relaxed;
    }
  }

  /** Gives the relaxed search a time slice. Returns whether it has ended, and makes it the leader if it has the answer. */
  private advance(rival: Generator<void>): boolean {
    const relaxed = this.relaxed!;
    try {
      while (!rival.next().done) if (relaxed instanceof Search || this.budget.takePause()) return false;
    } catch (error) {
      if (error instanceof CutShort) return true;
      throw error;
    }
    if (relaxed.space.monitors.doubt === undefined && this.relaxedDecides()) this.leader = relaxed;
    return true;
  }

  private relaxedDecides(): boolean {
    const relaxed = this.relaxed!;
    if (relaxed instanceof ExactSearch) {
      this.found = relaxed.found;
      return relaxed.unconfirmed === undefined;
    }
    const violation = relaxed.violation();
    if (!violation) return true;
    const schedule = scheduleOf(relaxed.space.model.layout, violation.transitions);
    const confirmed = this.confirmer.first([schedule], violation.property);
    // If the replay had to add steps, a shorter legal schedule may exist.
    if (confirmed?.steps === violation.steps) this.found = confirmed;
    return this.found !== undefined;
  }
}
