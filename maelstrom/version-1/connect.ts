/**
 * In version 0.1 each request had a client of its own, and each line was a chunk of its own on standard input. A run
 * still begins that way, and leaves it for Maelstrom's way at a `connect` request, which no program sees. The switch is
 * a step so that a replay does the same. Schedules of version 0.1 lack it, and so do `classic` runs without workers.
 */
import type { Request } from '../../sim/api/actor.ts';
import type { HostContext, OpenCalls } from '../../sim/api/host-context.ts';
import type { Workload } from '../../sim/index.ts';
import { ClientLink, type Connection } from '../client-link.ts';
import type { Line } from '../wire.ts';

export const CONNECT = 'connect';

/** The same workload, but with a `connect` at the start of every run that version 0.1 could not make. */
export function withConnect(workload: Workload, hasWorkers: boolean): Workload {
  return {
    ...workload,
    unanswered: [CONNECT],
    drive(world) {
      const isClassic = !hasWorkers && !world.habits;
      if (!world.healed && !isClassic) world.nodes().some((node) => world.request(node, { f: CONNECT }));
      workload.drive(world);
    },
  };
}

/** A link that behaves as in version 0.1 until its run has had a `connect`. */
export class ConnectingLink extends ClientLink {
  private readonly connectedRuns = new WeakSet<OpenCalls>();

  override ask(context: HostContext, request: Request): Line | undefined {
    if (request.f !== CONNECT) return super.ask(context, request);
    this.connectedRuns.add(context.cluster.calls);
    return undefined;
  }

  override mayJoinLines(context: HostContext): boolean {
    return this.connectedRuns.has(context.cluster.calls);
  }

  protected override connectionFor(context: HostContext, request: Request): Connection {
    const keepsClients = this.workers !== undefined || this.connectedRuns.has(context.cluster.calls);
    return keepsClients ? super.connectionFor(context, request) : this.open(context, request, request.id);
  }
}
