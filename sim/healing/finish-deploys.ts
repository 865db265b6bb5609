import { LONGEST_BACKOFF_MS, type Supervisor } from '../cluster/supervisor.ts';
import type { Scheduler } from '../drivers/scheduler.ts';
import { calm } from './calm.ts';

/**
 * Lets each program that has had SIGTERM exit and start again, before any client asks. With `rollsOn`, a new version
 * that has reached some nodes of a role also reaches the rest, `gapMs` apart, since nobody runs two versions for ever.
 */
export function finishDeploys(scheduler: Scheduler, supervisor: Supervisor, rollsOn: boolean, gapMs: number): void {
  const { cluster } = scheduler;
  for (;;) {
    // The timers of the grace period and of the restart bound this wait.
    scheduler.runUntil(Number.MAX_SAFE_INTEGER, () => supervisor.deploying.length === 0);
    const next = rollsOn ? supervisor.nextToDeploy : undefined;
    if (!next || cluster.stopped) break;
    const readyMs = cluster.now + gapMs;
    scheduler.runUntil(readyMs);
    if (cluster.stopped) break;
    cluster.now = readyMs;
    scheduler.runUntil(readyMs + LONGEST_BACKOFF_MS, () => next.status === 'running');
    if (cluster.stopped || next.status !== 'running') break;
    cluster.deploy(next);
  }
  calm(cluster);
}
