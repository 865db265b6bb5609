import { clientWorkload } from '../../protocols/workloads/clients.ts';
import type { Clients, Goal, Invocation, Random } from '../../sim/index.ts';
import { checkEcho } from '../checkers/echo.ts';
import type { Settings } from '../options.ts';
import { anything } from '../schema.ts';
import type { MaelstromWorkload } from './workload.ts';

/** One line to keep the program busy, and two that its pipe can join. */
const BURST = 3;

export function echo({ clients }: Settings): MaelstromWorkload {
  // Clients wait for ever, so that a node that was only paused is not blamed for its silence.
  const usual = clientWorkload({ clients, patienceMs: Infinity, next: ({ random }) => invocation(random) });
  return {
    generator:
      () =>
      ({ random }) =>
        invocation(random),
    *final({ random }) {
      yield invocation(random);
    },
    goal: (nodes) => allAnswered(nodes.length),
    client: () =>
      function* ({ value }) {
        return { value: (yield { type: 'echo', echo: value }).echo };
      },
    replies: { echo_ok: { echo: anything } },
    checkers: [checkEcho],
    untimed: {
      ...usual,
      drive(world) {
        if (world.healed) return askEachNode(world);
        usual.drive(world);
        if (world.habits && clients > 1) world.after(1 + world.random.below(world.timeoutMs), () => burst(world));
      },
      checkers: [checkEcho],
      goal: (nodes) => allAnswered(nodes().length),
    },
  };
}

function burst(world: Clients): void {
  const node = world.random.pick(world.nodes());
  for (let sent = 0; sent < BURST; sent++)
    world.request(node, invocation(world.random), { process: world.newProcess() });
}

function invocation(random: Random): Invocation {
  return { f: 'echo', value: `Please echo ${random.below(128)}` };
}

function askEachNode(world: Clients): void {
  for (const node of world.nodes()) world.request(node, invocation(world.random));
}

function allAnswered(nodeCount: number): Goal {
  const open = new Set<number | string>();
  let askedSinceCalm = Number.NEGATIVE_INFINITY;
  return {
    due: 'every echo',
    met({ process, type, f }) {
      if (f === 'calm') askedSinceCalm = 0;
      else if (type === 'invoke') {
        open.add(process);
        askedSinceCalm++;
      } else open.delete(process);
      return askedSinceCalm >= nodeCount && open.size === 0;
    },
  };
}
