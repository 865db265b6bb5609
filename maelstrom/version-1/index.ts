/**
 * This folder has all that exists only so that the seeds and schedules of version 0.1 give the same runs. That version
 * had three workloads, and neither workers nor a time limit. So without a time limit those three keep their first
 * clients, checkers and goals. A new workload needs nothing here.
 */
import type { Workload } from '../../sim/index.ts';
import type { Settings } from '../options.ts';
import type { MaelstromWorkload } from '../workloads/workload.ts';
import { untimedBroadcast } from './broadcast.ts';
import { untimedEcho } from './echo.ts';
import { untimedLinKv } from './lin-kv.ts';

const UNTIMED: Partial<Record<Settings['workload'], typeof untimedLinKv>> = {
  'lin-kv': untimedLinKv,
  broadcast: untimedBroadcast,
  echo: untimedEcho,
};

/** Returns what takes the place of the workers, or undefined if the workers make the requests. */
export function untimedWorkload(workload: MaelstromWorkload, settings: Settings): Workload | undefined {
  // It is made even with a time limit, since making it is what refuses a bad number of clients.
  const untimed = UNTIMED[settings.workload]?.(workload, settings);
  return settings.timeLimitMs > 0 ? undefined : untimed;
}
