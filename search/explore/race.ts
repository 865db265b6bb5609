/**
 * Chooses between two searches. The relaxed one lets any message arrive at any time, again or never, and any timer fire.
 * That is more than is legal, so its `valid` is true, but its counterexample may not be. The exact one takes only legal
 * steps. Either can have far fewer states than the other, or finitely many where the other has not.
 */
import type { BoundedModel } from './bounds.ts';
import { type Budget, CutShort } from './budget.ts';
import type { Confirmer } from './counterexample/confirm.ts';
import { ExactSearch } from './exact/exact-search.ts';
import { MainSearch } from './main-search.ts';
import type { Search } from './search.ts';
import { StateSpace } from './state-space/state-space.ts';

/** The exact search visits this many states alone, so that a small search always ends in the same way. */
const HEAD_START = 2000;

export class Race {
  /** The search that is reported on. */
  leader: Search;
  private readonly exact: Search;
  private readonly relaxed: Search | undefined;

  constructor(model: BoundedModel, budget: Budget, mostSteps: number, confirmer: Confirmer) {
    this.exact = new ExactSearch(new StateSpace(model, budget, true), mostSteps, confirmer, false);
    if (!model.judgesHistories) this.relaxed = new MainSearch(new StateSpace(model, budget), mostSteps, confirmer);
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
      if (relaxed.conclude()) return;
      rival = undefined;
      this.leader = exact;
    }
    for (const _ of exact.run()) {
      yield;
      if (!rival || exact.size < HEAD_START || !this.advance(rival)) continue;
      if (this.leader === relaxed) return;
      rival = undefined;
    }
  }

  /** After the race was cut short, makes the relaxed search the leader if it has a violation to show. */
  salvage(): void {
    if (!this.leader.found && this.relaxed?.salvage?.()) this.leader = this.relaxed;
  }

  /** Gives the relaxed search a time slice. Returns whether it has ended, and makes it the leader if it has the answer. */
  private advance(rival: Generator<void>): boolean {
    const relaxed = this.relaxed!;
    try {
      if (!rival.next().done) return false;
    } catch (error) {
      if (error instanceof CutShort) return true;
      throw error;
    }
    if (relaxed.space.monitors.doubt === undefined && relaxed.conclude()) this.leader = relaxed;
    return true;
  }
}
