/**
 * Finds the cycles that a model forbids, gravest kind first. Each search allows more kinds of edge than the one before,
 * and leaves out the transactions that are already known to be on a cycle. So each finds a new kind of anomaly, and the
 * whole takes a fixed number of linear passes.
 */
import type { Analysis, Anomaly } from './analysis.ts';
import type { ConsistencyModel } from './consistency-models.ts';
import { explainCycle } from './explain-cycle.ts';
import { READ_LATER, REALTIME, RW, WR, WRITTEN_LATER, WW } from './graph.ts';
import { type Dependency, hasAdjacentAntiDependencies, shortCycle } from './short-cycle.ts';
import { Subgraph } from './subgraph.ts';
import { NONE, OK, type Transactions } from './transactions.ts';

const TIMED = REALTIME | WRITTEN_LATER | READ_LATER;
const ALL = WW | WR | RW;
const LONGEST_TO_SHORTEN = 2000;

const SEARCHES: readonly { breaks: ConsistencyModel; kinds: number; isNonadjacent?: true }[] = [
  { breaks: 'read-uncommitted', kinds: WW },
  { breaks: 'read-committed', kinds: WW | WR },
  // Snapshot isolation allows a cycle only if it has two anti-dependencies in a row (Cerone and Gotsman, 2016).
  { breaks: 'snapshot-isolation', kinds: ALL, isNonadjacent: true },
  { breaks: 'serializable', kinds: ALL },
  { breaks: 'strict-serializable', kinds: WW | REALTIME },
  { breaks: 'strict-serializable', kinds: WW | WR | REALTIME },
  { breaks: 'strict-serializable', kinds: ALL | REALTIME | WRITTEN_LATER, isNonadjacent: true },
  { breaks: 'strict-serializable', kinds: ALL | REALTIME | WRITTEN_LATER },
  { breaks: 'strict-serializable', kinds: ALL | TIMED },
];

export function findCycles(analysis: Analysis): Anomaly[] {
  const { graph, transactions } = analysis;
  const suspects = new Uint8Array(graph.nodeCount).fill(1);
  const { cyclic } = new Subgraph(graph, suspects, ALL | TIMED, false);
  if (cyclic.length === 0) return [];
  suspects.fill(0);
  for (const node of cyclic) suspects[node] = 1;
  const anomalies: Anomaly[] = [];
  for (const { breaks, kinds, isNonadjacent = false } of SEARCHES) {
    if (!analysis.requires(breaks)) break;
    const subgraph = new Subgraph(graph, suspects, kinds, isNonadjacent);
    if (subgraph.cyclic.length === 0) continue;
    const found = shortCycle(subgraph);
    const cycle = kinds & REALTIME ? shortenedByTime(transactions, found) : found;
    const property = nameOf(cycle);
    if (!anomalies.some((known) => known.property === property)) {
      anomalies.push({ property, breaks, ...explainCycle(transactions, cycle) });
    }
    for (const state of subgraph.cyclic) {
      if (state >> subgraph.shift < graph.transactionCount) suspects[state >> subgraph.shift] = 0;
    }
  }
  return anomalies;
}

function nameOf(cycle: readonly Dependency[]): string {
  const count = (kinds: number): number => cycle.filter(({ kind }) => kind & kinds).length;
  const suffix = count(TIMED) > 0 ? '-realtime' : '';
  if (count(RW) > 1) return (hasAdjacentAntiDependencies(cycle) ? 'G2-item' : 'G-nonadjacent') + suffix;
  // If an order that was inferred from a read is wrong, then that read was stale, which is G-single too.
  if (count(RW | READ_LATER) > 0) return `G-single${suffix}`;
  return (count(WR) > 0 ? 'G1c' : 'G0') + suffix;
}

/** The shortest stretch of the cycle that one edge of real time closes. */
function shortenedByTime({ invoked, completed, outcome }: Transactions, cycle: Dependency[]): Dependency[] {
  if (cycle.length > LONGEST_TO_SHORTEN) return cycle;
  for (let length = 1; length < cycle.length - 1; length++) {
    for (let start = 0; start < cycle.length; start++) {
      const [to, from] = [cycle[start]!.from, cycle[(start + length) % cycle.length]!.from];
      if (outcome[from] !== OK || completed[from]! > invoked[to]!) continue;
      const stretch = [...cycle, ...cycle].slice(start, start + length);
      return [...stretch, { from, to, kind: REALTIME, fromStep: NONE, toStep: NONE }];
    }
  }
  return cycle;
}
