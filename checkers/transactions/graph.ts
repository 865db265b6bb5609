/**
 * The dependencies between transactions. Where many transactions each precede many others, the edges pass through a
 * hub: an extra node that stands for no transaction, and keeps the number of edges linear.
 */
import { NONE } from './transactions.ts';

/** The kinds of edge, as bits, so that a search can choose several. */
export const WW = 1;
export const WR = 2;
export const RW = 4;
export const REALTIME = 8;
/** An edge of this kind leaves a hub, and continues the edge that entered it. */
export const ONWARD = 16;
/** A mark on a register's edge that real time orders: the later version was written after the earlier was known. */
export const WRITTEN_LATER = 32;
/** A like mark, where the later version was only read after the earlier was known. */
export const READ_LATER = 64;

const FIELDS = 5;

export class Graph {
  readonly transactionCount: number;
  nodeCount: number;
  edgeCount = 0;
  /** By node: its newest edge. Each edge links to the one before it. */
  private heads: Int32Array;
  private edges: Int32Array;

  constructor(transactionCount: number, expectedEdges: number) {
    this.transactionCount = this.nodeCount = transactionCount;
    this.heads = new Int32Array(2 * transactionCount + 1).fill(NONE);
    this.edges = new Int32Array(FIELDS * (expectedEdges + 1));
  }

  addHub(): number {
    if (this.nodeCount === this.heads.length) this.heads = doubled(this.heads).fill(NONE, this.nodeCount);
    return this.nodeCount++;
  }

  /** The two steps are those that explain the edge. A transaction does not depend on itself. */
  add(from: number, to: number, kind: number, fromStep = NONE, toStep = NONE): void {
    if (from === to) return;
    const at = FIELDS * this.edgeCount;
    if (at === this.edges.length) this.edges = doubled(this.edges);
    const { edges } = this;
    edges[at] = to;
    edges[at + 1] = kind;
    edges[at + 2] = this.heads[from]!;
    edges[at + 3] = fromStep;
    edges[at + 4] = toStep;
    this.heads[from] = this.edgeCount++;
  }

  firstEdge(node: number): number {
    return this.heads[node]!;
  }

  target(edge: number): number {
    return this.edges[FIELDS * edge]!;
  }

  kind(edge: number): number {
    return this.edges[FIELDS * edge + 1]!;
  }

  nextEdge(edge: number): number {
    return this.edges[FIELDS * edge + 2]!;
  }

  fromStep(edge: number): number {
    return this.edges[FIELDS * edge + 3]!;
  }

  toStep(edge: number): number {
    return this.edges[FIELDS * edge + 4]!;
  }
}

function doubled(array: Int32Array): Int32Array {
  const longer = new Int32Array(2 * array.length);
  longer.set(array);
  return longer;
}
