/**
 * A part of the graph: some of its nodes, and some kinds of edge. Where two anti-dependencies may not be adjacent, each
 * node has two states, and the odd one means that it was reached by an anti-dependency.
 */
import { type Graph, ONWARD, RW } from './graph.ts';
import { NONE } from './transactions.ts';

export class Subgraph {
  readonly graph: Graph;
  /** A state is its node shifted left by this. */
  readonly shift: number;
  /** By state: its strongly connected component, from 1, or 0 if it is on no cycle. */
  readonly component: Int32Array;
  /** The states that are on a cycle. */
  readonly cyclic: number[] = [];
  private readonly excludedKinds: number;
  private readonly nodes: Uint8Array;

  constructor(graph: Graph, nodes: Uint8Array, kinds: number, isNonadjacent: boolean) {
    this.graph = graph;
    this.nodes = nodes;
    this.excludedKinds = ~(kinds | ONWARD);
    this.shift = Number(isNonadjacent);
    this.component = new Int32Array(graph.nodeCount << this.shift);
    this.findComponents();
  }

  /** The state that an edge leads to, or NONE if it may not be taken. */
  follow(state: number, edge: number): number {
    const kind = this.graph.kind(edge);
    if (kind & this.excludedKinds) return NONE;
    const node = this.graph.target(edge);
    if (!this.nodes[node]) return NONE;
    if (this.shift === 0) return node;
    if (kind & RW) return state & 1 ? NONE : 2 * node + 1;
    return 2 * node + (kind === ONWARD ? state & 1 : 0);
  }

  /** Tarjan's algorithm, with its own stack, since paths are as long as the history. */
  private findComponents(): void {
    const { graph, shift, component, nodes } = this;
    const size = component.length;
    const [order, low, path, nextEdges, open] = Array.from({ length: 5 }, () => new Int32Array(size)) as Five;
    const done = size + 1;
    let visited = 0;
    let openCount = 0;
    // Most edges lead forward in time, so starting from the end keeps the paths short.
    for (let root = size - 1; root >= 0; root--) {
      if (order[root] !== 0 || !nodes[root >> shift]) continue;
      path[0] = root;
      for (let depth = 0; depth >= 0; ) {
        const state = path[depth]!;
        let edge = nextEdges[depth]!;
        if (order[state] === 0) {
          order[state] = low[state] = ++visited;
          open[openCount++] = state;
          edge = graph.firstEdge(state >> shift);
        }
        for (; edge !== NONE; edge = graph.nextEdge(edge)) {
          const next = this.follow(state, edge);
          if (next === NONE) continue;
          if (order[next] === 0) {
            nextEdges[depth++] = edge;
            path[depth] = next;
            break;
          }
          if (low[next]! < low[state]!) low[state] = low[next]!;
        }
        if (edge !== NONE) continue;
        depth--;
        if (low[state] !== order[state]) continue;
        const isCycle = open[openCount - 1] !== state;
        for (let member = NONE; member !== state; ) {
          member = open[--openCount]!;
          low[member] = done;
          if (!isCycle) continue;
          component[member] = order[state]!;
          this.cyclic.push(member);
        }
      }
    }
  }
}

type Five = [Int32Array, Int32Array, Int32Array, Int32Array, Int32Array];
