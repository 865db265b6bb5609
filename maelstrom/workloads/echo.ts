import type { Goal, Invocation } from '../../sim/index.ts';
import { checkEcho } from '../checkers/echo.ts';
import { anything } from '../schema.ts';
import { anySuccess, type MaelstromWorkload, type Turn } from './workload.ts';

export function echo(): MaelstromWorkload {
  return {
    generator: () => drawEcho,
    *final(turn) {
      yield drawEcho(turn);
    },
    goal: (nodes) => allAnswered(nodes.length),
    client: () =>
      function* ({ value }) {
        return (yield { type: 'echo', echo: value }).echo;
      },
    replies: { echo_ok: { echo: anything } },
    checkers: [checkEcho],
    progress: anySuccess('completed operations'),
  };
}

export function drawEcho({ random }: Pick<Turn, 'random'>): Invocation {
  return { f: 'echo', value: `Please echo ${random.below(128)}` };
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
