/** Builds the linearization that a check reports, from what the search placed. */

import type { Op } from '../rules/rules.ts';
import type { Trail } from './configuration.ts';

/**
 * The order that a trail stands for. A write that nobody observed is not in the trail, and goes just before the first
 * overwrite that was placed after its invocation.
 */
export function orderFromTrail(last: Trail | undefined, ops: readonly Op[]): number[] {
  const trail = new Array<Trail>(ops.length);
  let first = trail.length;
  for (let step = last; step; step = step.previous) {
    trail[--first] = step;
    step.op.placed = true;
  }
  const order = new Array<number>(ops.length);
  let length = 0;
  for (let at = first, next = 0; at < trail.length; at++) {
    const { op, time } = trail[at]!;
    for (; op.kind.overwrites && next < ops.length && ops[next]!.invoke < time; next++) {
      const { kind, required, placed, invoke } = ops[next]!;
      if (kind.hides && required && !placed) order[length++] = invoke;
    }
    order[length++] = op.invoke;
  }
  order.length = length;
  return order;
}

/**
 * Merges the keys' orders into one. An operation takes effect as soon as it, and all those before it on its key, have
 * been invoked.
 */
export function mergeOrders(orders: readonly number[][]): number[] {
  if (orders.length === 1) return orders[0]!;
  const invokes: number[] = [];
  const moments: number[] = [];
  for (const order of orders) {
    let moment = 0;
    for (const invoke of order) {
      moment = Math.max(moment, invoke);
      invokes.push(invoke);
      moments.push(moment);
    }
  }
  return invokes
    .map((_, at) => at)
    .sort((a, b) => moments[a]! - moments[b]!)
    .map((at) => invokes[at]!);
}
