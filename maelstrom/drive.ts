/** Turns one of Maelstrom's workloads into one that the simulator can drive. */
import type { Clients, Goal, Workload } from '../sim/index.ts';
import { CONNECT } from './client-link.ts';
import type { Settings } from './options.ts';
import { checkSuccesses, SuccessTracker } from './successes.ts';
import { Workers } from './workers.ts';
import type { MaelstromWorkload } from './workloads/workload.ts';

/** The healed phase lasts a hundred timeouts, which must hold the wait for recovery and the final operations. */
export const TIMEOUT_FOR_FINAL_OPERATIONS_MS = 400;

export function usesWorkers({ untimed }: MaelstromWorkload, { timeLimitMs }: Settings): boolean {
  return !untimed || timeLimitMs > 0;
}

export function drivenWorkload(workload: MaelstromWorkload, settings: Settings): Workload {
  const hasWorkers = usesWorkers(workload, settings);
  const driven = hasWorkers ? byWorkers(workload, settings) : workload.untimed!;
  return {
    ...driven,
    unanswered: [CONNECT],
    drive(world) {
      if (!world.healed && (hasWorkers || world.habits)) connect(world);
      driven.drive(world);
    },
  };
}

function connect(world: Clients): void {
  world.nodes().some((node) => world.request(node, { f: CONNECT }));
}

function byWorkers(workload: MaelstromWorkload, settings: Settings): Workload {
  return {
    drive: (world) => new Workers(world, workload, settings).start(),
    checkers: [...workload.checkers, (history) => checkSuccesses(history, workload.mayNeverSucceed)],
    progressed: (history) => workload.progressed?.(history) ?? history.some(({ type }) => type === 'ok'),
    progressLabel: workload.progressLabel ?? 'completed operations',
    goal: (nodes) => withSuccesses(workload, workload.goal?.(nodes())),
  };
}

function withSuccesses({ mayNeverSucceed }: MaelstromWorkload, own: Goal | undefined): Goal {
  const successes = new SuccessTracker(mayNeverSucceed);
  return {
    due: own?.due ?? 'a success of each kind',
    met(line) {
      successes.add(line);
      return (own?.met(line) ?? true) && successes.isComplete;
    },
  };
}
