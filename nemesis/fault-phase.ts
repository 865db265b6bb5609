import type { Cluster } from '../sim/cluster/cluster.ts';
import { driveWorkload } from '../sim/drivers/clients.ts';
import type { Scheduler } from '../sim/drivers/scheduler.ts';
import type { Random } from '../sim/random.ts';
import { strikeAtRandom } from './faults/at-random.ts';
import type { FaultMix, FaultSettings } from './mix.ts';
import { Nemesis } from './nemesis.ts';
import type { Profile } from './profile.ts';
import type { Strategy, SystemWithStrategy } from './strategies/strategy.ts';

/** Runs a cluster that has just started through its fault phase. Returns the mix, with the length that it really had. */
export function runFaultPhase(
  scheduler: Scheduler,
  { start, mostSteps, aims }: Strategy,
  mix: FaultMix,
  profile: Profile,
  pins: FaultSettings,
  random: Random,
): FaultMix {
  const { cluster } = scheduler;
  const nemesis = new Nemesis(scheduler, mix, profile, pins, random);
  strikeAtRandom(nemesis, aims);
  const behaviour = start?.(nemesis);
  driveWorkload(scheduler, false, mix.beatMs, behaviour && { ...behaviour, onSurge: nemesis.onPrompt.bind(nemesis) });
  let { durationMs } = mix;
  if (mostSteps !== undefined && pins.durationMs === undefined) {
    const lastStep = stepBudget(cluster, mostSteps);
    const isOver = (): boolean => cluster.steps >= lastStep || nemesis.isFinished;
    scheduler.runUntil(durationMs, isOver);
    if (isOver()) durationMs = cluster.now;
  }
  scheduler.runUntil(durationMs);
  cluster.now = durationMs;
  const system: SystemWithStrategy = cluster.layout.system;
  system.strategy?.finish(nemesis);
  return cluster.now === mix.durationMs ? mix : { ...mix, durationMs: cluster.now };
}

/** The budgets are for three nodes. A larger cluster needs more steps to do as much, and a low limit must leave room to heal. */
function stepBudget({ layout, maxSteps }: Cluster, mostSteps: number): number {
  return Math.min((mostSteps * Math.max(layout.regulars.length, 3)) / 3, maxSteps / 2);
}
