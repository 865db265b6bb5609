import type { Violation } from '../history/verdict.ts';
import type { Layout } from './layout.ts';
import type { Node } from './node.ts';
import type { Invariant, NodeStates } from './protocol.ts';

/** The first of the system's invariants that the nodes' states break. */
export function brokenInvariant(
  layout: Layout,
  nodes: readonly Pick<Node, 'self' | 'state' | 'status'>[],
  step: number,
): Violation | undefined {
  const states = Object.fromEntries(
    layout.groups.map(({ name, first, ids }) => [
      name,
      nodes
        .slice(first, first + ids.length)
        .filter((node) => node.status !== 'crashed')
        .map((node) => ({ id: node.self, state: node.state })),
    ]),
  );
  for (const [property, invariant] of Object.entries(layout.system.invariants ?? {})) {
    const objection = objectionOf(invariant, states);
    if (objection !== undefined) return { property, message: `after step ${step}, ${objection}`, step };
  }
  return undefined;
}

function objectionOf(invariant: Invariant, states: NodeStates): string | undefined {
  try {
    const answer = invariant(states);
    if (answer === false || answer === '') return 'the invariant no longer holds';
    return typeof answer === 'string' ? answer : undefined;
  } catch (error) {
    return error instanceof Error ? error.message : String(error);
  }
}
