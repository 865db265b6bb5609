import { clientWorkload } from '../../protocols/workloads/clients.ts';
import type { Clients, Workload } from '../../sim/index.ts';
import type { Settings } from '../options.ts';
import { drawEcho } from '../workloads/echo.ts';
import type { MaelstromWorkload } from '../workloads/workload.ts';

/** A burst has one line to keep the program busy, and two that its pipe can join. */
const BURST = 3;

export function untimedEcho({ checkers, progress, goal }: MaelstromWorkload, { clients }: Settings): Workload {
  // Clients wait for ever, so that a node that was only paused is not blamed for its silence.
  const usual = clientWorkload({ clients, patienceMs: Infinity, next: drawEcho });
  return {
    drive(world) {
      if (world.healed) return askEachNode(world);
      usual.drive(world);
      if (world.habits && clients > 1) world.after(1 + world.random.below(world.timeoutMs), () => burst(world));
    },
    checkers,
    ...progress,
    goal: (nodes) => goal!(nodes()),
  };
}

function burst(world: Clients): void {
  const node = world.random.pick(world.nodes());
  for (let sent = 0; sent < BURST; sent++) world.request(node, drawEcho(world), { process: world.newProcess() });
}

function askEachNode(world: Clients): void {
  for (const node of world.nodes()) world.request(node, drawEcho(world));
}
