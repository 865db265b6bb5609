/** Turns one of Maelstrom's workloads into one that the simulator can drive. */
import type { Workload } from '../sim/index.ts';
import { checkSuccesses, SuccessTracker } from './checkers/successes.ts';
import type { Settings } from './options.ts';
import { Workers } from './workers.ts';
import type { MaelstromWorkload } from './workloads/workload.ts';

/** The healed phase lasts a hundred timeouts, which must hold the wait for recovery and the final operations. */
export const TIMEOUT_FOR_FINAL_OPERATIONS_MS = 400;

export function driveByWorkers(workload: MaelstromWorkload, settings: Settings): Workload {
  return {
    drive: (world) => new Workers(world, workload, settings).start(),
    checkers: [...workload.checkers, checkSuccesses],
    ...workload.progress,
    goal(nodes) {
      const own = workload.goal?.(nodes());
      const successes = new SuccessTracker();
      return {
        due: own?.due ?? 'a success of each kind',
        met(line) {
          successes.add(line);
          return (own?.met(line) ?? true) && successes.isComplete;
        },
      };
    },
  };
}
