import type { Invariant, NodeStates } from '../../sim/api/protocol.ts';
import { brokenInvariant } from '../../sim/cluster/invariants.ts';
import { Layout } from '../../sim/cluster/layout.ts';
import { NOT_YET_KNOWN, RowTable } from './state-space/row-table.ts';
import { NotSilent, type StateSpace } from './state-space/state-space.ts';

/**
 * Checks the protocol's invariants, once for each combination of local states. It also notes which roles they read,
 * since a node that an invariant reads cannot be treated as silent.
 */
export class InvariantCheck {
  private readonly space: StateSpace;
  private readonly silent: readonly number[];
  private readonly layout: Layout;
  private readonly properties: readonly string[];
  /** For each combination, the index in `properties` of the one that it breaks, or -1. */
  private readonly results: RowTable;
  private readonly rolesRead = new Set<string>();

  constructor(space: StateSpace, silent: readonly number[]) {
    const { system, members } = space.model.layout;
    const watched = Object.entries(system.invariants ?? {}).map(([property, invariant]): [string, Invariant] => [
      property,
      (nodes) => invariant(this.watch(nodes)),
    ]);
    this.space = space;
    this.silent = silent;
    this.layout = new Layout({ ...system, invariants: Object.fromEntries(watched) });
    this.properties = watched.length === 0 ? [] : [...watched.map(([property]) => property), 'exception'];
    this.results = new RowTable(members.length, space.budget);
  }

  /** The first property that nodes in these states break. */
  broken(locals: Int32Array): string | undefined {
    if (this.properties.length === 0) return undefined;
    const id = this.results.intern(locals, NOT_YET_KNOWN);
    if (this.results.value(id) === NOT_YET_KNOWN) this.results.setValue(id, this.evaluate(locals));
    return this.properties[this.results.value(id)];
  }

  private evaluate(locals: Int32Array): number {
    const { members } = this.layout;
    const nodes = members.map(({ id, position }) => {
      const { state, status } = this.space.transitions.locals[locals[position]!]!;
      return { self: id, state, status };
    });
    const violation = brokenInvariant(this.layout, nodes, 0);
    const observed = this.silent.filter((position) => this.rolesRead.has(members[position]!.group.name));
    if (observed.length > 0) throw new NotSilent(observed);
    return violation ? this.properties.indexOf(violation.property) : -1;
  }

  private watch(nodes: NodeStates): NodeStates {
    const watched = {};
    for (const role in nodes) {
      const get = (): unknown => {
        this.rolesRead.add(role);
        return nodes[role];
      };
      Object.defineProperty(watched, role, { get, enumerable: true });
    }
    return watched;
  }
}
