import type { Invariant, NodeStates } from '../../sim/api/protocol.ts';
import { brokenInvariant } from '../../sim/cluster/invariants.ts';
import { Layout } from '../../sim/cluster/layout.ts';
import { NOT_YET_KNOWN, RowTable } from './row-table.ts';
import { NotSilent, type Space } from './space.ts';

/** Checks the protocol's invariants once for each combination of nodes' states, and sees which roles they read. */
export class InvariantCheck {
  private readonly space: Space;
  private readonly silent: readonly number[];
  private readonly layout: Layout;
  private readonly properties: readonly string[];
  /** Beside each combination, the place of the broken property, or -1. */
  private readonly results: RowTable;
  private readonly rolesRead = new Set<string>();

  constructor(space: Space, silent: readonly number[]) {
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
      const { state, status } = this.space.moves.locals[locals[position]!]!;
      return { self: id, state, status };
    });
    const violation = brokenInvariant(this.layout, nodes, 0);
    const overheard = this.silent.filter((position) => this.rolesRead.has(members[position]!.group.name));
    if (overheard.length > 0) throw new NotSilent(overheard);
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
