/*
 * Gibbons and Korach's zones, extended to cas. When no value is written twice, each read and cas names the operation
 * that it follows. A write, the cas operations that build on it and all their reads form a chain that nothing can
 * interrupt, and there is one best order of chains. So no search is needed, whatever the concurrency.
 */
import type { Budget } from '../budget.ts';
import type { RegisterRules } from '../rules/register-rules.ts';
import type { Op } from '../rules/rules.ts';
import type { Outcome } from './search.ts';

const NONE = -1;
const BYTES_PER_OPERATION = 64;

/** The outcome, or undefined if some value is written twice. */
export function searchZones(rules: RegisterRules, ops: readonly Op[], budget: Budget): Outcome | undefined {
  const writers = new Array<Op | undefined>(rules.values.size).fill(undefined);
  for (const op of ops) {
    if (op.kind.reads) continue;
    if (writers[op.kind.to] || op.kind.to === rules.initial) return undefined;
    writers[op.kind.to] = op;
  }
  budget.reserve(BYTES_PER_OPERATION * ops.length);
  const required = ops.filter((op) => op.required).sort((a, b) => a.deadline - b.deadline);
  const chains = new Chains(required, writers, rules.initial);
  // The first `good` of the required operations have an order, and the first `bad` have none.
  let good = 0;
  for (let bad = required.length + 1, count = required.length; bad - good > 1; count = (good + bad) >>> 1) {
    budget.spend(count + writers.length);
    if (chains.arrange(count)) good = count;
    else bad = count;
  }
  const order: number[] = [];
  chains.arrange(good, order);
  return { order, culprit: required[good] };
}

/** All its tables but `nextRead` are indexed by the id of a value. */
class Chains {
  /** The operations that must be placed, in order of deadline. */
  private readonly required: readonly Op[];
  private readonly writers: readonly (Op | undefined)[];
  private readonly initial: number;
  /** The reads of each value, as a linked list of indexes into `required`. Its order respects real time. */
  private readonly firstRead: number[];
  private readonly nextRead: number[];
  private readonly written: boolean[];
  /** The value that a cas put in this one's place. */
  private readonly successor: number[];

  constructor(required: readonly Op[], writers: readonly (Op | undefined)[], initial: number) {
    this.required = required;
    this.writers = writers;
    this.initial = initial;
    this.written = writers.map(() => false);
    this.successor = writers.map(() => NONE);
    this.firstRead = writers.map(() => required.length);
    this.nextRead = required.map(() => required.length);
    for (let at = required.length - 1; at >= 0; at--) {
      const { reads, from } = required[at]!.kind;
      if (!reads) continue;
      this.nextRead[at] = this.firstRead[from]!;
      this.firstRead[from] = at;
    }
  }

  /** Whether the first `count` required operations, with those whose values they need, have an order. */
  arrange(count: number, order?: number[]): boolean {
    this.written.fill(false);
    this.successor.fill(NONE);
    for (let at = 0; at < count; at++) if (!this.link(this.required[at]!.kind.to)) return false;
    let [now, inTime, writes] = [-1, true, 0];
    const place = ({ invoke, deadline, kind }: Op): void => {
      inTime &&= deadline > now;
      now = Math.max(now, invoke);
      if (!kind.reads) writes++;
      order?.push(invoke);
    };
    for (const head of this.headsInOrder(count)) this.walk(head, count, place);
    // A writer that no chain reached lies on a cycle of cas operations.
    return inTime && writes === this.written.reduce((sum, written) => sum + Number(written), 0);
  }

  /** Notes that the register once held `last`. Returns false if nothing wrote it, or two swaps replace one value. */
  private link(last: number): boolean {
    for (let value = last; value !== this.initial && !this.written[value]; ) {
      const kind = this.writers[value]?.kind;
      if (!kind) return false;
      this.written[value] = true;
      if (kind.overwrites) break;
      if (this.successor[kind.from] !== NONE) return false;
      this.successor[kind.from] = value;
      value = kind.from;
    }
    return true;
  }

  /**
   * A chain's zone lies between its earliest deadline and its latest invocation. Sorts chains by their zones' starts.
   */
  private headsInOrder(count: number): number[] {
    const starts = this.writers.map(() => NONE);
    const heads = [this.initial];
    let [earliestDeadline, latestInvoke] = [0, 0];
    const widen = ({ invoke, deadline }: Op): void => {
      earliestDeadline = Math.min(earliestDeadline, deadline);
      latestInvoke = Math.max(latestInvoke, invoke);
    };
    this.writers.forEach((writer, value) => {
      if (!this.written[value] || !writer!.kind.overwrites) return;
      earliestDeadline = writer!.deadline;
      latestInvoke = writer!.invoke;
      this.walk(value, count, widen);
      starts[value] = Math.min(earliestDeadline, latestInvoke);
      heads.push(value);
    });
    return heads.sort((a, b) => starts[a]! - starts[b]!);
  }

  private walk(head: number, count: number, visit: (op: Op) => void): void {
    for (let value = head; value !== NONE; value = this.successor[value]!) {
      if (value !== this.initial) visit(this.writers[value]!);
      for (let read = this.firstRead[value]!; read < count; read = this.nextRead[read]!) visit(this.required[read]!);
    }
  }
}
