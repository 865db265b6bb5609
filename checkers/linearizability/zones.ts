/*
 * Gibbons and Korach's zones, extended to cas. When no value is written twice, each read and cas names the operation
 * that it follows. A write, the cas operations that build on it and all their reads form a chain that nothing can
 * interrupt, and there is one best order of chains. So no search is needed, whatever the concurrency.
 */
import type { Budget } from './budget.ts';
import type { RegisterRules } from './register-rules.ts';
import type { Op } from './rules.ts';
import type { Outcome } from './search.ts';

type Writers = readonly (Op | undefined)[];

/** The outcome, or undefined if some value is written twice. */
export function searchZones(rules: RegisterRules, ops: readonly Op[], budget: Budget): Outcome | undefined {
  const writers = new Array<Op | undefined>(rules.values.size).fill(undefined);
  for (const op of ops) {
    if (op.kind.reads) continue;
    if (writers[op.kind.to] || op.kind.to === rules.initial) return undefined;
    writers[op.kind.to] = op;
  }
  const required = ops.filter((op) => op.required).sort((a, b) => a.deadline - b.deadline);
  const orderOfFirst = (count: number): number[] | undefined => {
    budget.spend(count + writers.length);
    return arrange(required.slice(0, count), writers, rules.initial);
  };
  const whole = orderOfFirst(required.length);
  if (whole) return { order: whole };
  let order: number[] = [];
  let good = 0;
  for (let bad = required.length; bad - good > 1; ) {
    const middle = (good + bad) >>> 1;
    const found = orderOfFirst(middle);
    if (found) [good, order] = [middle, found];
    else bad = middle;
  }
  return { order, culprit: required[good]! };
}

/** An order of `required` and of the operations whose values they need, if there is one. */
function arrange(required: readonly Op[], writers: Writers, initial: number): number[] | undefined {
  const links = link(required, writers, initial);
  if (!links) return undefined;
  const { reads, swaps, writes, count } = links;
  const chainFrom = (value: number, chain: Op[]): Op[] => {
    for (let held: number | undefined = value; held !== undefined; ) {
      // In order of deadline, as `required` is, which respects real time.
      for (const read of reads[held] ?? []) chain.push(read);
      const swap: Op | undefined = swaps[held];
      if (swap) chain.push(swap);
      held = swap?.kind.to;
    }
    return chain;
  };
  const zones = writes.map((write) => zoneOf(chainFrom(write.kind.to, [write]))).sort((a, b) => a.start - b.start);
  const order: number[] = [];
  let now = -1;
  for (const { chain } of [zoneOf(chainFrom(initial, [])), ...zones]) {
    for (const op of chain) {
      if (op.deadline < now) return undefined;
      now = Math.max(now, op.invoke);
      order.push(op.invoke);
    }
  }
  // What is missing lies on a cycle of cas operations.
  return order.length === count ? order : undefined;
}

/** Indexes by the value that they need all the operations that must have taken effect. */
function link(required: readonly Op[], writers: Writers, initial: number) {
  const reads = new Array<Op[] | undefined>(writers.length).fill(undefined);
  const swaps = new Array<Op | undefined>(writers.length).fill(undefined);
  const written = new Uint8Array(writers.length);
  const writes: Op[] = [];
  const pending = required.slice();
  let count = 0;
  for (const op of pending) {
    const { from, to, overwrites } = op.kind;
    if (op.kind.reads) {
      reads[from] ??= [];
      reads[from].push(op);
    } else if (written[to]) continue;
    else {
      written[to] = 1;
      if (overwrites) writes.push(op);
      else if (swaps[from]) return undefined;
      else swaps[from] = op;
    }
    count++;
    if (overwrites || from === initial || written[from]) continue;
    if (!writers[from]) return undefined;
    pending.push(writers[from]);
  }
  return { reads, swaps, writes, count };
}

/** A zone lies between the chain's earliest deadline and its latest invocation, whichever of them comes first. */
function zoneOf(chain: readonly Op[]): { chain: readonly Op[]; start: number } {
  let earliestDeadline = Infinity;
  let latestInvoke = -1;
  for (const { invoke, deadline } of chain) {
    earliestDeadline = Math.min(earliestDeadline, deadline);
    latestInvoke = Math.max(latestInvoke, invoke);
  }
  return { chain, start: Math.min(earliestDeadline, latestInvoke) };
}
