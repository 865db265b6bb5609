import { isError } from '../../history/built-in-types.ts';
import { InputError } from '../../history/input-error.ts';
import { show } from '../../history/plain-data.ts';
import type { Violation } from '../../history/verdict.ts';
import type { Invariant, NodeStates } from '../api/protocol.ts';
import type { Layout } from './layout.ts';
import type { Node } from './node.ts';

/** This stands for the sentence of an invariant that gave none. */
export const BARE_OBJECTION = 'the invariant no longer holds';

/** The first of the system's invariants that the nodes' states break. */
export function brokenInvariant(
  layout: Layout,
  nodes: readonly Pick<Node, 'self' | 'state' | 'status'>[],
  step: number,
): Violation | undefined {
  // This runs after every step, so it allocates only what the invariants are given.
  const states: Record<string, { id: string; state: unknown }[]> = {};
  for (const { name, first, ids, role } of layout.groups) {
    const { hosting } = role.actor;
    const running = [];
    for (let at = first; at < first + ids.length; at++) {
      const { self, state, status } = nodes[at]!;
      if (status === 'crashed' || (hosting && !hosting.isUp(state))) continue;
      running.push({ id: self, state: hosting ? hosting.visibleState(state) : state });
    }
    states[name] = running;
  }
  const { invariants } = layout.system;
  for (const property in invariants) {
    const objection = objectionOf(property, invariants[property]!, states);
    if (objection) return { ...objection, message: `after step ${step}, ${objection.message}`, step };
  }
  return undefined;
}

function objectionOf(property: string, invariant: Invariant, states: NodeStates): Violation | undefined {
  let answer: unknown;
  try {
    answer = invariant(states);
  } catch (error) {
    if (!isError(error)) return { property, message: String(error) };
    if (error.name !== 'TypeError' && error.name !== 'ReferenceError') return { property, message: error.message };
    const message = `the invariant ${property} threw ${error}. It sees only the nodes that are not crashed`;
    return { property: 'exception', kind: 'safety', message, stack: error.stack };
  }
  if (answer === true || answer === undefined) return undefined;
  if (answer === false || typeof answer === 'string') return { property, message: answer || BARE_OBJECTION };
  // Guessing what 0, null or a list means could let a broken protocol pass.
  const given = isError(answer) ? 'an Error' : show(answer);
  throw new InputError(
    `The invariant "${property}" returned ${given}. Return true or nothing if it holds, and false or a sentence if not.`,
  );
}
