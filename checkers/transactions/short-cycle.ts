/**
 * Picks a short cycle from a subgraph that has some. Finding the shortest would take quadratic time, so the search has
 * a budget. That affects only which cycle is shown: when it runs out, one full search gives a cycle for certain.
 */
import { type Graph, ONWARD, RW } from './graph.ts';
import type { Subgraph } from './subgraph.ts';
import { NONE } from './transactions.ts';

const NEARBY_EDGES = 500;
const BUDGET_EDGES = 200_000;
const ENOUGH_CYCLES = 50;

/** An edge between two transactions, with any hubs on its way left out. */
export interface Dependency {
  readonly from: number;
  readonly to: number;
  readonly kind: number;
  readonly fromStep: number;
  readonly toStep: number;
}

export function shortCycle(subgraph: Subgraph): Dependency[] {
  const { graph, shift, cyclic } = subgraph;
  const starts = Int32Array.from(cyclic.filter((state) => state >> shift < graph.transactionCount)).sort();
  const search = new CycleSearch(subgraph);
  // One anti-dependency is a graver anomaly than several, and easier to follow.
  const wantsSingle = shift === 1;
  const cycle =
    search.best(starts, wantsSingle, NEARBY_EDGES, BUDGET_EDGES) ??
    search.best(starts, wantsSingle, Infinity, BUDGET_EDGES + 2 * graph.edgeCount) ??
    search.best(starts, false, Infinity, BUDGET_EDGES);
  return withoutRepeats(cycle!);
}

export function hasAdjacentAntiDependencies(cycle: readonly Dependency[]): boolean {
  return cycle.some(({ kind }, at) => kind & cycle.at(at - 1)!.kind & RW);
}

class CycleSearch {
  private readonly subgraph: Subgraph;
  /** By state: the search that last reached it, and the state and edge that it came by. */
  private readonly reachedIn: Int32Array;
  private readonly parent: Int32Array;
  private readonly parentEdge: Int32Array;
  private searches = 0;
  private spent = 0;

  constructor(subgraph: Subgraph) {
    this.subgraph = subgraph;
    this.reachedIn = new Int32Array(subgraph.component.length);
    this.parent = new Int32Array(subgraph.component.length);
    this.parentEdge = new Int32Array(subgraph.component.length);
  }

  best(starts: Int32Array, isSingle: boolean, edgesEach: number, budget: number): Dependency[] | undefined {
    let best: Dependency[] | undefined;
    let found = 0;
    this.spent = 0;
    for (const start of starts) {
      const cycle = this.through(start, isSingle, this.spent + edgesEach);
      if (cycle && cycle.length < (best?.length ?? Infinity)) best = cycle;
      if (best?.length === 2 || this.spent > budget || (cycle && ++found === ENOUGH_CYCLES)) break;
    }
    return best;
  }

  /** Searches breadth first. With `isSingle`, only an edge that leaves the start may be an anti-dependency. */
  private through(start: number, isSingle: boolean, limit: number): Dependency[] | undefined {
    const { subgraph, reachedIn, parent, parentEdge } = this;
    const { graph, shift, component } = subgraph;
    const search = ++this.searches;
    const queue = [start];
    for (let at = 0; at < queue.length && this.spent < limit; at++) {
      const state = queue[at]!;
      for (let edge = graph.firstEdge(state >> shift); edge !== NONE; edge = graph.nextEdge(edge)) {
        this.spent++;
        if (isSingle && Boolean(graph.kind(edge) & RW) !== (at === 0)) continue;
        const next = subgraph.follow(state, edge);
        if (next === NONE || component[next] !== component[start] || reachedIn[next] === search) continue;
        reachedIn[next] = search;
        parent[next] = state;
        parentEdge[next] = edge;
        if (next !== start) {
          queue.push(next);
          continue;
        }
        const edges = [edge];
        for (let back = state; back !== start; back = parent[back]!) edges.push(parentEdge[back]!);
        return withoutHubs(graph, start >> shift, edges.reverse());
      }
    }
    return undefined;
  }
}

function withoutHubs(graph: Graph, start: number, edges: readonly number[]): Dependency[] {
  const cycle: Dependency[] = [];
  let first = NONE;
  for (const edge of edges) {
    if (graph.kind(edge) !== ONWARD) first = edge;
    const to = graph.target(edge);
    if (to >= graph.transactionCount) continue;
    const from = cycle.at(-1)?.to ?? start;
    cycle.push({ from, to, kind: graph.kind(first), fromStep: graph.fromStep(first), toStep: graph.toStep(edge) });
  }
  return cycle;
}

/** A walk may pass a transaction in both its states. One of the two loops then has no adjacent anti-dependencies. */
function withoutRepeats(walk: Dependency[]): Dependency[] {
  const places = new Map<number, number>();
  for (const [at, { from }] of walk.entries()) {
    const earlier = places.get(from);
    places.set(from, at);
    if (earlier === undefined) continue;
    const inner = walk.slice(earlier, at);
    return hasAdjacentAntiDependencies(inner) ? withoutRepeats(walk.toSpliced(earlier, at - earlier)) : inner;
  }
  return walk;
}
