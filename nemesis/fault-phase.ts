import type { Cluster } from '../sim/cluster/cluster.ts';
import { driveWorkload } from '../sim/drivers/clients.ts';
import type { Scheduler } from '../sim/drivers/scheduler.ts';
import type { Random } from '../sim/random.ts';
import { strikeAtRandom } from './faults/at-random.ts';
import type { FaultMix, FaultSettings } from './mix.ts';
import { Nemesis } from './nemesis.ts';
import type { Profile } from './profile.ts';
import { STRATEGIES } from './strategies/index.ts';

/** Runs a cluster that has just started through its fault phase. Returns the mix, with the length that it really had. */
export function runFaultPhase(
  scheduler: Scheduler,
  mix: FaultMix,
  profile: Profile,
  pins: FaultSettings,
  random: Random,
): FaultMix {
  const { cluster } = scheduler;
  const { start, mostSteps } = STRATEGIES[mix.strategy];
  const nemesis = new Nemesis(scheduler, mix, profile, pins, random);
  strikeAtRandom(nemesis);
  const onSurge = (listener: (node: string) => void): void => {
    nemesis.surgeListener = listener;
  };
  const habits = start?.(nemesis);
  driveWorkload(scheduler, false, mix.beatMs, habits && { ...habits, onSurge });
  let { durationMs } = mix;
  if (mostSteps !== undefined && pins.durationMs === undefined) {
    const lastStep = stepBudget(cluster, mostSteps);
    while (cluster.steps < lastStep && !nemesis.isFinished && scheduler.advance(durationMs));
    if (cluster.steps >= lastStep || nemesis.isFinished) durationMs = cluster.now;
  }
  while (scheduler.advance(durationMs));
  cluster.now = durationMs;
  if (cluster.layout.system.conditions) durationMs = finishOpenOperations(scheduler);
  return durationMs === mix.durationMs ? mix : { ...mix, durationMs };
}

/** As in Maelstrom, faults heal only once each open operation has finished or timed out. Returns that time. */
function finishOpenOperations(scheduler: Scheduler): number {
  const { cluster } = scheduler;
  const endMs = cluster.calls.open.reduce((latestMs, { givesUpMs = 0 }) => Math.max(latestMs, givesUpMs), cluster.now);
  while (cluster.calls.open.length > 0 && scheduler.advance(endMs));
  return cluster.now;
}

/** The budgets are for three nodes. A larger cluster needs more steps to do as much, and a low limit must leave room to heal. */
function stepBudget({ layout, maxSteps }: Cluster, mostSteps: number): number {
  return Math.min((mostSteps * Math.max(layout.regulars.length, 3)) / 3, maxSteps / 2);
}
