import type { Call } from '../../models/model.ts';
import { accessesOf, type Registers } from '../../models/multi-register.ts';
import type { Budget } from '../budget.ts';
import type { Calls } from '../calls.ts';
import { ValueIds } from '../value-ids.ts';
import { RegisterTrees, type Tree, UNREAD } from './register-tree.ts';
import { Kind, type Op, type Rules } from './rules.ts';

const BYTES_PER_LEVEL = 200;

/** A register's number, and the leaf of one of its values. */
type Cell = readonly [register: number, leaf: Tree];

interface Transaction {
  /** The values that the transaction must find, or undefined if it contradicts its own writes. */
  readonly needs: readonly Cell[] | undefined;
  readonly leaves: readonly Cell[];
}

/**
 * The rules for transactions of reads and writes. A state holds only the values that some operation is still to read,
 * so the cost of a step does not grow with the history.
 */
export class MultiRegisterRules implements Rules {
  readonly initial: Tree = UNREAD;
  readonly startsAnywhere = false;
  readonly stateBytes: number;
  private readonly budget: Budget;
  private readonly trees = new RegisterTrees();
  private readonly values = new ValueIds();
  /** The registers that are read, each with a leaf for every value that is read from it. */
  private readonly registers = new Map<string, { number: number; leaves: Map<number, Tree> }>();
  private readonly height: number;
  private readonly kinds = new Map<string, Kind>();
  private readonly transactions: Transaction[] = [];
  private time = 0;

  constructor(calls: Calls, invokes: readonly number[], initial: Registers, budget: Budget) {
    this.budget = budget;
    const { registers, trees } = this;
    for (const invoke of invokes) {
      budget.spend(1);
      for (const [name, value] of accessesOf(calls.callAt(invoke)).reads) {
        if (!registers.has(name)) registers.set(name, { number: registers.size, leaves: new Map() });
        const { leaves } = registers.get(name)!;
        const id = this.values.idOf(value);
        leaves.set(id, trees.leaf(Math.max(leaves.get(id)?.expires ?? 0, calls.completionOf(invoke)!)));
      }
    }
    this.height = 32 - Math.clz32(registers.size);
    this.stateBytes = BYTES_PER_LEVEL * this.height;
    for (const name of registers.keys()) {
      const [cell] = this.cellsOf([[name, Object.hasOwn(initial, name) ? initial[name] : null]]);
      this.initial = trees.set(this.initial, this.height, ...cell!);
    }
  }

  kindOf(call: Call): Kind {
    const { reads, writes, consistent } = accessesOf(call);
    const [needs, leaves] = [consistent ? this.cellsOf(reads) : undefined, this.cellsOf(writes)];
    const textOf = (cells?: readonly Cell[]): string => String(cells?.map(([at, leaf]) => `${at}=${leaf.id}`));
    const name = `${textOf(needs)} ${textOf(leaves)}`;
    if (!this.kinds.has(name)) {
      this.kinds.set(name, new Kind(this.transactions.length, call, leaves.length === 0 ? 'reads' : 'other'));
      this.transactions.push({ needs, leaves });
    }
    return this.kinds.get(name)!;
  }

  step(state: unknown, kind: Kind): unknown {
    const { trees, height, time } = this;
    const { needs, leaves } = this.transactions[kind.id]!;
    let tree = state as Tree;
    if (!needs?.every(([register, leaf]) => trees.get(tree, height, register) === leaf)) return undefined;
    if (kind.reads) return tree;
    this.budget.spend(height * leaves.length);
    for (const [register, leaf] of leaves)
      tree = trees.set(tree, height, register, leaf.expires < time ? UNREAD : leaf);
    return trees.expire(tree, time);
  }

  /** A pooled transaction helps only if something is still to read one of its writes. */
  focus(_open: readonly Op[], pool: readonly Kind[], time: number): readonly Kind[] {
    this.time = time;
    const isWanted = ([, leaf]: Cell): boolean => leaf !== UNREAD && leaf.expires >= time;
    return pool.filter(({ id, pooled }) => pooled![0]!.invoke < time && this.transactions[id]!.leaves.some(isWanted));
  }

  leadsNowhere(): boolean {
    return false;
  }

  /** Leaves out the registers that nothing reads. */
  private cellsOf(accesses: Iterable<readonly [string, unknown]>): Cell[] {
    const cells: Cell[] = [];
    for (const [name, value] of accesses) {
      const register = this.registers.get(name);
      if (register) cells.push([register.number, register.leaves.get(this.values.idOf(value)) ?? UNREAD]);
    }
    return cells;
  }
}
