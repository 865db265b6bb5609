/** Builds a protocol from a Maelstrom program and its options: the nodes, the services and the workload. */
import { basename, extname } from 'node:path';
import type { SystemWithStrategy } from '../nemesis/strategies/strategy.ts';
import type { Program } from '../programs/host/program.ts';
import { InputError, type Options, type Protocol } from '../sim/index.ts';
import { checkAvailability } from './checkers/availability.ts';
import { readConditions } from './conditions/conditions.ts';
import { measure } from './conditions/measure.ts';
import { strategyUnder } from './conditions/strategy.ts';
import { driveByWorkers, TIMEOUT_FOR_FINAL_OPERATIONS_MS } from './drive.ts';
import { hostedNode } from './hosted-node.ts';
import { MAELSTROM_DEFAULTS, nodeNamesOf, type Settings } from './options.ts';
import { ConnectingLink, withConnect } from './version-1/connect.ts';
import { untimedWorkload } from './version-1/index.ts';
import { serviceRoles } from './version-1/service-roles.ts';
import { describePacket } from './wire.ts';
import { allWorkersOf } from './workers.ts';
import { WORKLOADS } from './workloads/index.ts';
import { TOPOLOGIES } from './workloads/topologies.ts';

export function protocolOf(program: Program): Protocol {
  return {
    name: basename(program.path, extname(program.path)),
    description: 'A Maelstrom node',
    options: MAELSTROM_DEFAULTS,
    build: (options: Options) => buildSystem(program, options as Settings),
  };
}

function buildSystem(program: Program, options: Settings): SystemWithStrategy {
  const { args, env } = options;
  checkChoice('workload', options.workload, WORKLOADS);
  checkChoice('topology', options.topology, TOPOLOGIES);
  if (!Array.isArray(args)) throw new InputError(`args takes a list, such as ["--fast"], not ${JSON.stringify(args)}.`);
  if (typeof env !== 'object' || env === null || Array.isArray(env))
    throw new InputError(`env takes an object, such as {"MODE":"fast"}, not ${JSON.stringify(env)}.`);
  const texts = Object.fromEntries(Object.entries(env).map(([name, value]) => [name, String(value)]));
  const names = nodeNamesOf(options);
  const workload = WORKLOADS[options.workload](options);
  const untimed = untimedWorkload(workload, options);
  const hasWorkers = untimed === undefined;
  const driven = withConnect(untimed ?? driveByWorkers(workload, options), hasWorkers);
  const clients = new ConnectingLink(workload, hasWorkers ? allWorkersOf(options) : undefined);
  const conditions = readConditions(options);
  return {
    roles: {
      nodes: {
        count: options.nodeNames.length || options.nodes,
        id: (index) => names[index]!,
        actor: hostedNode({ program, args: args.map(String), env: texts }, clients),
      },
      ...serviceRoles(clients),
    },
    workload: { ...driven, asksStoppedNodes: conditions !== undefined },
    checkers: options.availability > 0 ? [(history) => checkAvailability(history, options.availability)] : [],
    faults: ['delay', 'drop', 'pause', 'clog', 'partition'],
    timeoutMs: Math.max(options.timeoutMs, hasWorkers && workload.final ? TIMEOUT_FOR_FINAL_OPERATIONS_MS : 0),
    strategy:
      conditions &&
      strategyUnder(conditions, (run, verdict) =>
        measure(options.workload, run, verdict, clients.messagesOf(run.calls)),
      ),
    describe: describePacket,
  };
}

function checkChoice(option: string, chosen: string, choices: object): void {
  if (Object.hasOwn(choices, chosen)) return;
  throw new InputError(
    `there is no ${option} ${JSON.stringify(chosen)}. Choose from: ${Object.keys(choices).join(', ')}.`,
  );
}
