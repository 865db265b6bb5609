/** Whether the nodes at two places, the lower first, are neighbours among `count`. */
type Adjacent = (low: number, high: number, count: number) => boolean;

const tree =
  (branches: number): Adjacent =>
  (low, high) =>
    Math.floor((high - 1) / branches) === low;

/** The shapes that Maelstrom offers, under its names. */
export const TOPOLOGIES = {
  grid(low, high, count) {
    const side = Math.ceil(Math.sqrt(count));
    return high - low === side || (high - low === 1 && high % side !== 0);
  },
  line: (low, high) => high - low === 1,
  total: () => true,
  tree: tree(2),
  tree2: tree(2),
  tree3: tree(3),
  tree4: tree(4),
} satisfies Record<string, Adjacent>;

export type TopologyName = keyof typeof TOPOLOGIES;

/** For each node, its neighbours. */
export function topologyOf(name: TopologyName, nodes: readonly string[]): Record<string, string[]> {
  const adjacent: Adjacent = TOPOLOGIES[name];
  const neighbours = (at: number): string[] =>
    nodes.filter((_, other) => other !== at && adjacent(Math.min(at, other), Math.max(at, other), nodes.length));
  return Object.fromEntries(nodes.map((node, at) => [node, neighbours(at)]));
}
