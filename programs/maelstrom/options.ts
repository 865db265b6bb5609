import type { TopologyName } from './workloads/topologies.ts';

export const WORKLOAD_NAMES = ['lin-kv', 'broadcast', 'echo'] as const;

/** The options of a protocol that hosts a Maelstrom node. */
export type MaelstromOptions = {
  /** Which of Maelstrom's workloads the program serves. */
  readonly workload: (typeof WORKLOAD_NAMES)[number];
  /** How many copies of the program run. Default: 3. */
  readonly nodes?: number;
  /** How many clients act at once. Default: 3. */
  readonly clients?: number;
  /** For `broadcast`: the neighbours that nodes are offered. Default: `grid`. */
  readonly topology?: TopologyName;
  /** For `lin-kv`: operations must succeed once faults have healed, which Maelstrom does not ask. Default: false. */
  readonly progress?: boolean;
  /** The longest wait that the program measures by the clock and not by a timer. Default: 0. */
  readonly timeoutMs?: number;
  /** The program's arguments. Default: none. */
  readonly args?: readonly string[];
  /** All of the program's `process.env`. Default: empty. */
  readonly env?: Readonly<Record<string, string>>;
};

export const MAELSTROM_DEFAULTS: Required<MaelstromOptions> = {
  workload: 'lin-kv',
  nodes: 3,
  clients: 3,
  topology: 'grid',
  progress: false,
  timeoutMs: 0,
  args: [],
  env: {},
};
