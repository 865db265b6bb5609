import { checkEcho } from '../../../checkers/echo.ts';
import { clientWorkload } from '../../../protocols/workloads/clients.ts';
import type { Clients, Goal, Invocation, Random } from '../../../sim/index.ts';
import type { MaelstromWorkload } from './old.ts';

export function echo({ clients }: { clients: number }): MaelstromWorkload {
  // Clients wait for ever, so that a node that was only paused is not blamed for its silence.
  const usual = clientWorkload({ clients, patienceMs: Infinity, next: ({ random }) => invocation(random) });
  return {
    dialect: { fieldsOf: ({ value }) => ({ echo: value as string }), results: { echo_ok: 'echo' } },
    workload: {
      ...usual,
      drive: (world) => (world.healed ? askEachNode(world) : usual.drive(world)),
      checkers: [checkEcho],
      goal: (nodes) => allAnswered(nodes().length),
    },
  };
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
