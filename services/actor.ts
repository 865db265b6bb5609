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

/** A scenario is never told that it is over, so its servers are stopped once nothing refers to it. */
const forgotten = new FinalizationRegistry<Map<string, Machine>>(stopAll);

export function serviceActor(installation: Installation, deadClientMs: number): HostActor<ServiceNode, Packet> {
  findCompiler();
  const runs = new WeakMap<object, Map<string, Machine>>();
  const machineOf = (context: HostContext): Machine => {
    const { cluster, self } = context;
    if (!runs.has(cluster)) forgotten.register(cluster, runs.set(cluster, new Map()).get(cluster)!);
    const machines = runs.get(cluster)!;
    if (!machines.has(self)) {
      const clock = new NodeClock(context);
      machines.set(self, { clock, service: installation.start(clock, context.random(SEEDS)) });
    } else machines.get(self)!.service.crash();
    return machines.get(self)!;
  };
  return {
    start: (context) => new ServiceNode(context, machineOf(context), installation.port, deadClientMs),
    message: (node, packet, from) => node.receive(packet, from),
    timer: (node, name) => node.fire(name),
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
      endRun: (run) => stopAll(runs.get(run)),
      isUp: () => true,
      backlog: (node) => ({ calls: [], waitsFor: 'peers', hasPlans: node.isBusy }),
      visibleState: () => undefined,
    },
  };
}

function stopAll(machines: Map<string, Machine> | undefined): void {
  for (const { service } of machines?.values() ?? []) service.stop();
  machines?.clear();
}
