/** The flags of Maelstrom's `test` command, with its defaults. */
import { readFileSync } from 'node:fs';
import type { Argv } from 'yargs';
import { causeOf, InputError } from '../../history/input-error.ts';
import { WORKLOAD_NAMES } from '../../maelstrom/workloads/names.ts';
import type { Options } from '../../sim/api/protocol.ts';
import { type Flags, listOf, numberOf, textOf, valueFlag } from '../flags.ts';

const USUAL_NODES = ['n1', 'n2', 'n3', 'n4', 'n5'];
const MOST_NODES = 1000;

export const MAELSTROM_FLAGS = {
  workload: `One of: ${WORKLOAD_NAMES.join(', ')} [default: lin-kv]`,
  bin: 'The node: a JavaScript or TypeScript file, or a shell script that starts one',
  'node-count': 'Number of nodes, named from n0 [default: five, named n1 to n5]',
  nodes: "The nodes' names, as a list with commas",
  node: "A node's name; may be repeated",
  'nodes-file': "A file with a node's name on each line",
  concurrency: 'Number of clients; 2n means two for each node [default: 1n]',
  'time-limit': 'Virtual seconds for which clients make requests [default: 60]',
  rate: 'Requests a second, of all clients together [default: 5]',
  latency: 'Mean delay of a message between nodes, in ms [default: 0]',
  'latency-dist': 'constant, uniform or exponential [default: constant]',
  nemesis: 'A list of: partition, kill, pause [default: none]',
  'nemesis-interval': 'Mean seconds between the starts and ends of faults [default: 10]',
  topology: 'For broadcast: grid, line, total, tree, tree2, tree3 or tree4 [default: grid]',
  availability: 'Share of operations that must succeed: total, or from 0 to 1',
  'consistency-models': 'For txn-*: a list of models to check [default: strict-serializable]',
  'key-count': 'For txn-* and kafka: keys in use at once [default: 10]',
  'max-txn-length': 'For txn-*: most steps in a transaction [default: 4]',
  'max-writes-per-key': 'For txn-* and kafka: writes before a key is replaced [default: 16]',
  'timeout-ms': "Squall's own: the longest wait that the program measures by the clock, not by a timer [default: 0]",
};

const LOGGING_SWITCHES = ['log-stderr', 'log-net-send', 'log-net-recv', 'logging-json'];
const SSH_SWITCHES = ['ssh', 'strict-host-key-checking', 'leave-db-running'];
const SSH_VALUES = ['username', 'password', 'ssh-private-key'];

export function withTestFlags<Known>(yargs: Argv<Known>): Argv<Known> {
  const group = "Maelstrom's flags (those for logging and SSH are accepted, and change nothing):";
  for (const [name, help] of Object.entries(MAELSTROM_FLAGS)) yargs.option(name, valueFlag(help, group));
  for (const name of [...LOGGING_SWITCHES, ...SSH_SWITCHES]) yargs.option(name, { type: 'boolean', hidden: true });
  for (const name of SSH_VALUES) yargs.option(name, { type: 'string', hidden: true });
  return yargs.alias('workload', 'w').alias('node', 'n');
}

/** The protocol's options. Those left out have the same default in Maelstrom and in Squall. */
export function testOptionsOf(flags: Flags): Options {
  const count = wholeOf(flags, 'node-count', 1, MOST_NODES);
  const names = count === undefined ? readNodeNames(flags) : undefined;
  const nodes = count ?? names!.length;
  const options = {
    workload: textOf(flags, 'workload') ?? 'lin-kv',
    nodes,
    nodeNames: names,
    concurrency: parseConcurrency(textOf(flags, 'concurrency'), nodes),
    timeLimitMs: secondsAsMs(flags, 'time-limit') ?? 60_000,
    rate: rateOf(flags),
    latencyMs: wholeOf(flags, 'latency', 0),
    latencyDist: textOf(flags, 'latency-dist'),
    nemesis: listOf(flags, 'nemesis')?.filter((name) => name !== '' && name !== 'none'),
    nemesisIntervalMs: secondsAsMs(flags, 'nemesis-interval'),
    topology: textOf(flags, 'topology'),
    availability: parseAvailability(textOf(flags, 'availability')),
    consistencyModels: listOf(flags, 'consistency-models'),
    keyCount: wholeOf(flags, 'key-count', 1),
    maxTxnLength: wholeOf(flags, 'max-txn-length', 1),
    maxWritesPerKey: wholeOf(flags, 'max-writes-per-key', 1),
    timeoutMs: wholeOf(flags, 'timeout-ms', 0),
  };
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as Options;
}

export function wholeOf(flags: Flags, name: string, least: number, most = Infinity): number | undefined {
  const number = numberOf(flags, name);
  if (number === undefined || (Number.isSafeInteger(number) && number >= least && number <= most)) return number;
  const range = most < Infinity ? `from ${least} to ${most}` : `of at least ${least}`;
  throw new InputError(`--${name} takes a whole number ${range}, not "${textOf(flags, name)}".`);
}

function secondsAsMs(flags: Flags, name: string): number | undefined {
  const seconds = numberOf(flags, name);
  if (seconds === undefined || seconds > 0) return seconds && Math.ceil(seconds * 1000);
  throw new InputError(`--${name} takes a number of seconds above zero, not "${textOf(flags, name)}".`);
}

function rateOf(flags: Flags): number | undefined {
  const rate = numberOf(flags, 'rate');
  if (rate === undefined || rate >= 0) return rate;
  throw new InputError(`--rate takes a number of requests a second, such as 10, not "${rate}".`);
}

function readNodeNames(flags: Flags): string[] {
  const file = textOf(flags, 'nodes-file');
  const given = [
    ...(file === undefined ? [] : readNodesFile(file)),
    ...(listOf(flags, 'nodes') ?? []),
    flags.node ?? [],
  ];
  const names = given.flat().map((name) => String(name).trim());
  if (/^\d+$/.test(names.join())) throw new InputError(`--nodes takes names. Did you mean --node-count ${names}?`);
  return names.some(Boolean) ? names.filter(Boolean) : USUAL_NODES;
}

function readNodesFile(file: string): string[] {
  try {
    return readFileSync(file, 'utf8').split('\n');
  } catch (error) {
    throw new InputError(`Cannot read --nodes-file ${file}: ${causeOf(error)}`);
  }
}

function parseConcurrency(text: string | undefined, nodes: number): number | undefined {
  if (text === undefined) return undefined;
  const [, count, perNode] = /^(\d+)(n?)$/.exec(text.trim()) ?? [];
  if (Number(count) > 0) return Number(count) * (perNode ? nodes : 1);
  throw new InputError(`--concurrency takes a number, perhaps followed by n, such as 10 or 2n, not "${text}".`);
}

function parseAvailability(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  const share = text === 'total' ? 1 : Number(text.trim() || Number.NaN);
  if (share >= 0 && share <= 1) return share;
  throw new InputError(`--availability takes total, or a number from 0 to 1, not "${text}".`);
}
