import type { Budget } from './budget.ts';
import { Configuration } from './configuration.ts';
import { ANY_STATE, NEVER, type Op } from './rules.ts';
import { insertByDeadline, type Timeline } from './timeline.ts';
import { type Style, Turn } from './turn.ts';

/** Lowe's just-in-time linearization: walks from deadline to deadline, keeping the configurations still possible. */
export class Sweep {
  /** The number of deadlines passed. */
  turn = 0;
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

  /** A copy that goes its own way, with at most `width` configurations. */
  fork(width: number): Sweep {
    const fork = new Sweep(this.timeline, this.budget);
    fork.turn = this.turn;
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
  advance(style: Style): boolean {
    const { turns, pool } = this.timeline;
    this.admit(turns[this.turn]!.deadline);
    const sparing = style.thrifty === true && pool.length > 0;
    let turn = this.play(style, !sparing);
    if (sparing && turn.results.all.length === 0) turn = this.play(style, true);
    else if (sparing) this.exhaustive = false;
    if (!turn.complete) this.exhaustive = false;
    if (turn.results.all.length === 0) return false;
    this.open.pop();
    this.turn++;
    this.keep(turn.results.members(), style.width);
    return true;
  }

  private play(style: Style, withPool: boolean): Turn {
    const turn = new Turn(this.timeline.rules, this.open, style, this.budget);
    turn.play(this.configurations, withPool ? this.timeline.pool : undefined);
    return turn;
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

  private keep(configurations: Configuration[], width: number): void {
    this.configurations = configurations;
    if (configurations.length <= width) return;
    this.exhaustive = false;
    this.budget.spend(configurations.length * (1 + (this.open.length >> 2)));
    for (const configuration of configurations) configuration.merit = this.meritOf(configuration);
    this.configurations = configurations.toSorted((a, b) => a.cost - b.cost || b.merit - a.merit).slice(0, width);
  }

  private meritOf(configuration: Configuration): number {
    let merit = 0;
    for (const op of this.open) {
      if (configuration.isMet(op)) merit += op.kind.reads || op.kind.hides ? 2 : 4;
      if (configuration.isFree(op) && op.kind.hides) merit += 2;
    }
    return merit;
  }
}

function noBits(words: number): number[] {
  const bits: number[] = [];
  while (bits.length < words) bits.push(0);
  return bits;
}
