import type { Budget } from '../budget.ts';
import { ANY_STATE, NEVER, type Op } from '../rules/rules.ts';
import { Configuration } from './configuration.ts';
import { DeadlineStep, type SweepOptions } from './deadline-step.ts';
import { insertByDeadline, type Timeline } from './timeline.ts';

const READ_WEIGHT = 1000;

/** Lowe's just-in-time linearization: walks from deadline to deadline, keeping the configurations still possible. */
export class Sweep {
  /** The number of deadlines passed. */
  passed = 0;
  configurations: Configuration[];
  /** Whether nothing has been dropped, so that running out of configurations proves the history invalid. */
  exhaustive = true;
  private readonly timeline: Timeline;
  private readonly budget: Budget;
  private invoked = 0;
  private open: Op[] = [];

  constructor(timeline: Timeline, budget: Budget) {
    this.timeline = timeline;
    this.budget = budget;
    this.configurations = [new Configuration(timeline.rules.initial, noBits(timeline.words))];
  }

  /** An independent copy, with at most `width` configurations. */
  fork(width: number): Sweep {
    const fork = new Sweep(this.timeline, this.budget);
    fork.passed = this.passed;
    fork.invoked = this.invoked;
    fork.open = this.open.slice();
    fork.exhaustive = this.exhaustive;
    fork.keep(this.configurations, width);
    fork.configurations = fork.configurations.map((configuration) => configuration.copy());
    return fork;
  }

  /** A copy that allows any past: any state, a full pool, and each open operation both met and free. */
  forgetPast(): Sweep {
    const fork = this.fork(1);
    const anything = new Configuration(ANY_STATE, noBits(this.timeline.words));
    for (const op of this.open) anything.set(op, true, !op.kind.reads);
    fork.configurations = [anything];
    fork.exhaustive = true;
    return fork;
  }

  /** Passes the next deadline. If no configuration can, it returns false and keeps those that came this far. */
  advance(options: SweepOptions): boolean {
    const { byDeadline, pool } = this.timeline;
    this.admit(byDeadline[this.passed]!.deadline);
    const triesWithoutPool = options.poolLast === true && pool.length > 0;
    let step = this.run(options, !triesWithoutPool);
    if (triesWithoutPool && step.results.all.length === 0) step = this.run(options, true);
    else if (triesWithoutPool) this.exhaustive = false;
    if (!step.complete) this.exhaustive = false;
    if (step.results.all.length === 0) return false;
    this.open.pop();
    this.passed++;
    this.keep(step.results.members(), options.width, options.commuting);
    return true;
  }

  private run(options: SweepOptions, withPool: boolean): DeadlineStep {
    const step = new DeadlineStep(this.timeline.rules, this.open, options, this.budget);
    step.run(this.configurations, withPool ? this.timeline.pool : undefined);
    return step;
  }

  /** Opens the operations that were invoked before `time`. */
  private admit(time: number): void {
    const { ops, rules } = this.timeline;
    for (; this.invoked < ops.length && ops[this.invoked]!.invoke < time; this.invoked++) {
      const op = ops[this.invoked]!;
      if (op.deadline === NEVER) continue;
      insertByDeadline(this.open, op);
      this.budget.spend(this.configurations.length + (this.open.length >> 4));
      for (const configuration of this.configurations) {
        if (!op.kind.reads) configuration.set(op, !op.required, true);
        else if (rules.step(configuration.state, op.kind) !== undefined) {
          configuration.set(op, true, false);
          configuration.record(op, op.invoke);
        }
      }
    }
  }

  private keep(configurations: Configuration[], width: number, commuting?: SweepOptions['commuting']): void {
    this.configurations = configurations;
    if (configurations.length <= width) return;
    this.exhaustive = false;
    this.budget.spend(configurations.length * (1 + (this.open.length >> 2)));
    for (const one of configurations) one.score = commuting ? this.likelihoodOf(one, commuting) : this.scoreOf(one);
    this.configurations = configurations.toSorted((a, b) => a.cost - b.cost || b.score - a.score).slice(0, width);
  }

  /** A read that matches outweighs any guess about the indeterminate operations. */
  private likelihoodOf(configuration: Configuration, mostly: 'applied' | 'lost'): number {
    let score = mostly === 'applied' ? -configuration.skipped : configuration.skipped;
    for (const op of this.open) if (op.kind.reads && configuration.isMet(op)) score += READ_WEIGHT;
    return score;
  }

  private scoreOf(configuration: Configuration): number {
    let score = 0;
    for (const op of this.open) {
      if (configuration.isMet(op)) score += op.kind.reads || op.kind.hides ? 2 : 4;
      if (configuration.isFree(op) && op.kind.hides) score += 2;
    }
    return score;
  }
}

function noBits(words: number): number[] {
  const bits: number[] = [];
  while (bits.length < words) bits.push(0);
  return bits;
}
