/** Builds a protocol from a Maelstrom program and its options: the nodes, the services and the workload. */
import { basename, extname } from 'node:path';
import type { SystemWithStrategy } from '../nemesis/strategies/strategy.ts';
import type { Program } from '../programs/host/bundle.ts';
import { InputError, type Options, type Protocol } from '../sim/index.ts';
import { checkAvailability } from './checkers/availability.ts';
import { ClientLink } from './client-link.ts';
import { conditionsOf } from './conditions/conditions.ts';
import { measure } from './conditions/measure.ts';
import { strategyUnder } from './conditions/strategy.ts';
import { drivenWorkload, TIMEOUT_FOR_FINAL_OPERATIONS_MS, usesWorkers } from './drive.ts';
import { hostedNode } from './hosted-node.ts';
import { MAELSTROM_DEFAULTS, type MaelstromOptions, nodeNamesOf } from './options.ts';
import { serviceRoles } from './services/index.ts';
import { describePacket } from './wire.ts';
import { allWorkersOf } from './workers.ts';
import { broadcast } from './workloads/broadcast.ts';
import { gCounter, pnCounter } from './workloads/counter.ts';
import { echo } from './workloads/echo.ts';
import { gSet } from './workloads/g-set.ts';
import { kafka } from './workloads/kafka.ts';
import { linKv } from './workloads/lin-kv.ts';
import { TOPOLOGIES } from './workloads/topologies.ts';
import { txnListAppend, txnRwRegister } from './workloads/txn.ts';
import { uniqueIds } from './workloads/unique-ids.ts';

const WORKLOADS = {
  'lin-kv': linKv,
  broadcast,
  echo,
  'unique-ids': uniqueIds,
  'g-set': gSet,
  'g-counter': gCounter,
  'pn-counter': pnCounter,
  kafka,
  'txn-list-append': txnListAppend,
  'txn-rw-register': txnRwRegister,
};

export function protocolOf(program: Program): Protocol {
  return {
    name: basename(program.path, extname(program.path)),
    description: 'A Maelstrom node',
    options: MAELSTROM_DEFAULTS,
    build: (options: Options) => systemOf(program, options as Required<MaelstromOptions>),
  };
}

function systemOf(program: Program, options: Required<MaelstromOptions>): SystemWithStrategy {
  const { args, env } = options;
  checkChoice('workload', options.workload, WORKLOADS);
  checkChoice('topology', options.topology, TOPOLOGIES);
  if (!Array.isArray(args)) throw new InputError(`args takes a list, such as ["--fast"], not ${JSON.stringify(args)}.`);
  if (typeof env !== 'object' || env === null || Array.isArray(env))
    throw new InputError(`env takes an object, such as {"MODE":"fast"}, not ${JSON.stringify(env)}.`);
  const texts = Object.fromEntries(Object.entries(env).map(([name, value]) => [name, String(value)]));
  const names = nodeNamesOf(options);
  const workload = WORKLOADS[options.workload](options);
  const hasWorkers = usesWorkers(workload, options);
  const clients = new ClientLink(workload, hasWorkers ? allWorkersOf(options) : undefined);
  const conditions = conditionsOf(options);
  return {
    roles: {
      nodes: {
        count: options.nodeNames.length || options.nodes,
        id: (index) => names[index]!,
        actor: hostedNode({ program, args: args.map(String), env: texts }, clients),
      },
      ...serviceRoles(clients),
    },
    workload: { ...drivenWorkload(workload, options), asksStoppedNodes: conditions !== undefined },
    checkers: options.availability > 0 ? [(history) => checkAvailability(history, options.availability)] : [],
    faults: ['delay', 'drop', 'pause', 'clog', 'partition'],
    timeoutMs: Math.max(options.timeoutMs, hasWorkers && workload.final ? TIMEOUT_FOR_FINAL_OPERATIONS_MS : 0),
    strategy:
      conditions && strategyUnder(conditions, (run) => measure(options.workload, run, clients.messagesOf(run.calls))),
    describe: describePacket,
  };
}

function checkChoice(option: string, chosen: string, choices: object): void {
  if (Object.hasOwn(choices, chosen)) return;
  throw new InputError(
    `there is no ${option} ${JSON.stringify(chosen)}. Choose from: ${Object.keys(choices).join(', ')}.`,
  );
}
