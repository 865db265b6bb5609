import type { WORKLOAD_NAMES } from './workloads/names.ts';
import type { TopologyName } from './workloads/topologies.ts';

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
  /** The nodes' names, in place of `nodes`. Default: `n0`, `n1` and so on. */
  readonly nodeNames?: readonly string[];
  /** Runs Maelstrom's own test for this long, in virtual time. Default: 0, which leaves length and pace to the seed. */
  readonly timeLimitMs?: number;
  /** With a time limit: requests a second, of all workers together. Default: 5. */
  readonly rate?: number;
  /** How many workers there are. Default: 0, which means one for each node with a time limit, and else `clients`. */
  readonly concurrency?: number;
  /** With a time limit: the mean delay of a message between nodes. Default: 0. */
  readonly latencyMs?: number;
  /** Default: `constant`. */
  readonly latencyDist?: 'constant' | 'uniform' | 'exponential';
  /** The share of operations that must succeed, from 0 to 1. Default: 0. */
  readonly availability?: number;
  /** For `txn-*`: what the program promises. Default: `strict-serializable`. */
  readonly consistencyModels?: readonly string[];
  /** For `txn-*` and `kafka`: how many keys are in use at once. Default: 10. */
  readonly keyCount?: number;
  /** For `txn-*`: the most steps in a transaction. Default: 4. */
  readonly maxTxnLength?: number;
  /** For `txn-*` and `kafka`: a key is replaced after this many writes. Default: 16. */
  readonly maxWritesPerKey?: number;
  /** With a time limit: Maelstrom's faults, such as `partition`. Default: none. */
  readonly nemesis?: readonly string[];
  /** The mean time between the start and the end of such a fault. Default: 10 s. */
  readonly nemesisIntervalMs?: number;
};

/** The options, with defaults filled in. */
export type Settings = Required<MaelstromOptions>;

export const MAELSTROM_DEFAULTS: Settings = {
  workload: 'lin-kv',
  nodes: 3,
  clients: 3,
  topology: 'grid',
  progress: false,
  timeoutMs: 0,
  args: [],
  env: {},
  nodeNames: [],
  timeLimitMs: 0,
  rate: 5,
  concurrency: 0,
  latencyMs: 0,
  latencyDist: 'constant',
  availability: 0,
  consistencyModels: ['strict-serializable'],
  keyCount: 10,
  maxTxnLength: 4,
  maxWritesPerKey: 16,
  nemesis: [],
  nemesisIntervalMs: 10_000,
};

export function nodeNamesOf({ nodeNames, nodes }: Settings): readonly string[] {
  // The names begin at n0, as under Maelstrom's --node-count, since programs often make that node their hub.
  return nodeNames.length > 0 ? nodeNames : Array.from({ length: nodes }, (_, index) => `n${index}`);
}

export function workerCountOf(settings: Settings): number {
  return settings.concurrency || (settings.timeLimitMs > 0 ? nodeNamesOf(settings).length : settings.clients);
}
