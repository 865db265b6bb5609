/** A real server as an actor. */

import { InputError } from '../history/input-error.ts';
import { SOCKETS } from '../programs/network/describe.ts';
import type { Packet } from '../programs/network/packets.ts';
import type { HostActor, HostContext } from '../sim/api/host-context.ts';
import { NodeClock } from './clock.ts';
import { findCompiler } from './lockstep/workshop.ts';
import { type Machine, ServiceNode } from './node.ts';
import type { Installation } from './service.ts';

const SEEDS = 2 ** 30;

/** A scenario is never told that it is over, so only this many runs of an actor keep their servers. */
const MOST_RUNS = 16;

export function serviceActor(installation: Installation, deadClientMs: number): HostActor<ServiceNode, Packet> {
  findCompiler();
  /** The machines of the runs that are under way, oldest run first. */
  const runs = new Map<object, Map<string, Machine>>();
  const endRun = (run: object): void => {
    for (const { service } of runs.get(run)?.values() ?? []) service.stop();
    runs.delete(run);
  };
  const requireServers = ({ cluster }: HostContext): void => {
    if (runs.has(cluster)) return;
    throw new InputError(
      `The servers of this run have been stopped, since ${MOST_RUNS} newer runs or scenarios are open.`,
    );
  };
  const machineOf = (context: HostContext): Machine => {
    const { cluster, self } = context;
    if (cluster.steps === 0 && !runs.has(cluster)) runs.set(cluster, new Map());
    if (runs.size > MOST_RUNS) endRun(runs.keys().next().value!);
    requireServers(context);
    const machines = runs.get(cluster)!;
    if (!machines.has(self)) {
      const clock = new NodeClock(context);
      machines.set(self, { clock, service: installation.start(clock, context.random(SEEDS)) });
    } else machines.get(self)!.service.crash();
    return machines.get(self)!;
  };
  return {
    start: (context) => new ServiceNode(context, machineOf(context), installation.port, deadClientMs),
    message(node, packet, from, context) {
      requireServers(context);
      node.receive(packet, from);
    },
    timer(node, name, context) {
      requireServers(context);
      node.fire(name);
    },
    request(_node, { f }, { self }) {
      throw new InputError(
        `${self} is a server, and was asked to ${f}. Give the workload the role of the programs that use it.`,
      );
    },
    snapshot: () => ({}),
    hosting: {
      files: installation.files,
      sockets: SOCKETS,
      mountsDisk: false,
      isService: true,
      serverVersion: installation.version,
      stop() {},
      endRun,
      isUp: () => true,
      backlog: (node) => ({ calls: [], waitsFor: 'peers', hasPlans: node.isBusy }),
      visibleState: () => undefined,
    },
  };
}
