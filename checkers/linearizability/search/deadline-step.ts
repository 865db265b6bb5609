import type { Budget } from '../budget.ts';
import type { Kind, Op, Rules } from '../rules/rules.ts';
import type { Configuration } from './configuration.ts';
import { Frontier } from './frontier.ts';

/** How much of the search a sweep carries out. */
export interface SweepOptions {
  /** The most configurations to keep. Dropping any means that the sweep can no longer prove a history invalid. */
  readonly width: number;
  /** Whether to use the pool only when nothing else works. The sweep then cannot prove a history invalid either. */
  readonly poolLast?: boolean;
  /** Which kinds of the pool may be used any number of times. The sweep can then no longer prove a history valid. */
  readonly unlimited?: (kind: Kind) => boolean;
  /**
   * Assumes that updates commute, so that their order matters only where a read sees it. Among configurations, it
   * prefers those in which indeterminate operations were mostly `applied`, or mostly `lost`. Getting stuck proves nothing.
   */
  readonly commuting?: 'applied' | 'lost';
  /** A listener for every state that the sweep reaches. */
  readonly observe?: (state: unknown) => void;
}

const NO_KINDS: readonly Kind[] = [];
const CONFIGURATION_BYTES = 400;
/** A step expands at most this many configurations per unit of width. The second limit holds until it has a result. */
const EXPANSIONS = 3;
const EXPANSIONS_WHILE_STUCK = 32;

/**
 * What happens at the deadline of one operation: every way to place it, after any sequence of the other open ones.
 * Nothing is placed sooner than a deadline forces it to be, except reads, which are placed as soon as they match.
 */
export class DeadlineStep {
  readonly results: Frontier;
  /** Whether the step tried every way to place the operation. */
  complete = true;
  private readonly rules: Rules;
  private readonly budget: Budget;
  private readonly options: SweepOptions;
  /** The open operations, with the earliest deadline last. That one is `due`. */
  private readonly open: readonly Op[];
  private readonly due: Op;
  private reached: Frontier | undefined = undefined;

  constructor(rules: Rules, open: readonly Op[], options: SweepOptions, budget: Budget) {
    this.rules = rules;
    this.open = open;
    this.due = open[open.length - 1]!;
    this.options = options;
    this.budget = budget;
    this.results = new Frontier(budget);
  }

  /** Configurations that need no change are reused as results, so the input stays intact only if there is no result. */
  run(configurations: readonly Configuration[], pool: readonly Kind[] | undefined): void {
    const { due } = this;
    for (const configuration of configurations) {
      this.options.observe?.(configuration.state);
      const met = configuration.isMet(due);
      if (met && !configuration.isFree(due)) this.finish(configuration);
      else {
        if (met) {
          const without = configuration.copy();
          without.skipped++;
          this.finish(without);
        }
        configuration.dominated = false;
        this.reached ??= new Frontier(this.budget);
        this.reached.add(configuration);
      }
    }
    if (this.reached) this.explore(this.reached.all, this.rules.focus(this.open, pool ?? NO_KINDS, due.deadline));
  }

  private explore(queue: readonly Configuration[], pool: readonly Kind[]): void {
    const { width, commuting } = this.options;
    const results = this.results.all;
    for (let at = 0; at < queue.length; at++) {
      const from = queue[at]!;
      if (from.dominated) continue;
      if (at >= width * (results.length > 0 && !commuting ? EXPANSIONS : EXPANSIONS_WHILE_STUCK)) {
        this.complete = false;
        return;
      }
      this.budget.spend(this.open.length + pool.length);
      // The count of steps never repeats, so it can name this expansion in the marks on kinds.
      const expansion = this.budget.steps;
      this.placeOpen(from, expansion);
      if (pool.length > 0) this.placePooled(from, pool, expansion);
      const bytes = CONFIGURATION_BYTES + this.rules.stateBytes + 8 * (from.bits.length + from.used.length);
      this.budget.hold((queue.length + results.length) * bytes);
    }
  }

  /**
   * Tries each open operation as the next. Among identical ones it tries the one with the earliest deadline. It tries a
   * later one too only if that one must still be placed and the earlier one need not.
   */
  private placeOpen(from: Configuration, expansion: number): void {
    for (let at = this.open.length - 1; at >= 0; at--) {
      const op = this.open[at]!;
      if (!from.isFree(op)) continue;
      const { kind } = op;
      const met = from.isMet(op);
      if ((met ? kind.triedIn : kind.coveredIn) === expansion) continue;
      kind.triedIn = expansion;
      if (!met || kind.overwrites) kind.coveredIn = expansion;
      const next = this.after(from, op);
      if (!next) continue;
      next.set(op, true, false);
      if (!met && !kind.hides) next.hash ^= Math.imul(op.invoke + 1, 0x9e3779b1) >> 2;
      next.unobserved = op !== this.due || from.unobserved;
      this.absorbOpen(next, op, met || kind.hides);
      if (this.options.commuting && op === this.due && !this.hasWaitingRead(from)) return;
    }
  }

  private hasWaitingRead(configuration: Configuration): boolean {
    return this.open.some((op) => op.kind.reads && !configuration.isMet(op));
  }

  private placePooled(from: Configuration, pool: readonly Kind[], expansion: number): void {
    for (const kind of pool) {
      if (kind.triedIn === expansion) continue;
      const op = kind.pooled![from.usesOf(kind)];
      const next = op && op.invoke < this.due.deadline ? this.after(from, op) : undefined;
      if (!next) continue;
      if (!this.options.unlimited?.(kind)) next.use(kind);
      this.budget.spend(next.used.length >> 3);
      this.absorbOpen(next, op!, true);
    }
  }

  /** The configuration with `op` placed, unless that is impossible or can gain nothing. */
  private after(from: Configuration, op: Op): Configuration | undefined {
    const { kind } = op;
    if (from.idle && kind.overwrites) return undefined;
    const state = this.rules.step(from.state, kind);
    if (state === undefined) return undefined;
    if (kind.hides && op !== this.due && this.rules.leadsNowhere(state)) return undefined;
    this.options.observe?.(state);
    const next = from.copy();
    next.state = state;
    next.record(op, this.due.deadline);
    return next;
  }

  /**
   * Marks as met every open operation that `placed` satisfies at no cost. `dispensable` is true if `placed` would be
   * unnecessary were an overwrite to follow it.
   */
  private absorbOpen(next: Configuration, placed: Op, dispensable: boolean): void {
    const { due, open } = this;
    next.idle = dispensable;
    this.budget.spend(open.length >> 2);
    for (const op of open) {
      if (next.isMet(op)) continue;
      if (op.kind.hides && placed.kind.overwrites) next.set(op, true, true);
      else if (op.kind.reads && this.rules.step(next.state, op.kind) !== undefined) {
        next.set(op, true, false);
        next.record(op, due.deadline);
        next.idle = false;
        next.unobserved = false;
      }
    }
    if (due.kind.reads ? next.isMet(due) : placed === due) this.finish(next);
    else this.reached!.add(next);
  }

  private finish(configuration: Configuration): void {
    if (this.options.commuting && configuration.unobserved && this.results.all.length > 0) return;
    configuration.unobserved = false;
    configuration.set(this.due, false, false);
    configuration.idle = false;
    this.results.add(configuration);
  }
}
