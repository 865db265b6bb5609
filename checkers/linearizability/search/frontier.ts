import type { Budget } from '../budget.ts';
import type { Configuration } from './configuration.ts';

/** Among up to this many configurations, comparing with each is faster than keeping an index. */
const FEW = 16;

/** A set of configurations in which none dominates another. */
export class Frontier {
  /** The configurations in order of arrival, including those that were dominated later. */
  readonly all: Configuration[] = [];
  private readonly budget: Budget;
  private index: Map<unknown, Map<number, Configuration[]>> | undefined = undefined;

  constructor(budget: Budget) {
    this.budget = budget;
  }

  add(candidate: Configuration): void {
    const rivals = this.index ? this.rivalsOf(candidate) : this.all;
    this.budget.spend(1 + (rivals.length >> 2) + (candidate.bits.length >> 3));
    for (let at = rivals.length - 1; at >= 0; at--) {
      const rival = rivals[at]!;
      if (rival.dominated) continue;
      if (rival.dominates(candidate)) return;
      if (candidate.dominates(rival)) rival.dominated = true;
    }
    this.all.push(candidate);
    if (this.index) rivals.push(candidate);
    else if (this.all.length > FEW) {
      this.index = new Map();
      for (const member of this.all) this.rivalsOf(member).push(member);
    }
  }

  members(): Configuration[] {
    for (const member of this.all) if (member.dominated) return this.all.filter(({ dominated }) => !dominated);
    return this.all;
  }

  private rivalsOf({ state, hash }: Configuration): Configuration[] {
    let byHash = this.index!.get(state);
    if (!byHash) {
      byHash = new Map();
      this.index!.set(state, byHash);
    }
    let rivals = byHash.get(hash);
    if (!rivals) {
      rivals = [];
      byHash.set(hash, rivals);
    }
    return rivals;
  }
}
