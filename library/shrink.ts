import { clockMs, shrinkSchedule } from '../search/shrink/index.ts';
import { healingFor } from '../search/shrink/save-shrunk.ts';
import type { Protocol } from '../sim/api/protocol.ts';
import { following } from '../trial/experiment.ts';
import { checkOptions, refuse } from './arguments.ts';
import { type PlannedTrial, record } from './recording.ts';
import { planReplay } from './replay.ts';
import { type ResolvedSchedule, resolveSchedule } from './schedule-argument.ts';
import type { Run, Schedule, ShrinkOptions } from './types.ts';

/** The smallest run found that breaks the same property. Throws an InputError if the schedule breaks nothing. */
export function shrink(protocol: Protocol | string, schedule: Schedule, options: ShrinkOptions = {}): Run {
  checkOptions('shrink', options, ['property', 'timeoutMs', 'options', 'maxSteps', 'out']);
  const { property, timeoutMs = Infinity, out } = options;
  if (typeof timeoutMs !== 'number' || !(timeoutMs >= 0)) refuse('"timeoutMs"', 'a length of time', timeoutMs);
  const startedMs = clockMs();
  const { experiment, steps, seed } = resolveSchedule(protocol, schedule, options);
  const shrunk = shrinkSchedule(experiment, steps, { property, timeoutMs, startedMs });
  return record(planShrunk({ experiment: following(experiment, shrunk.asWritten), steps: shrunk.steps, seed }), out);
}

/** The trial that plays a shrunk schedule, for `shrink` and `testProtocol`. */
export function planShrunk(shrunk: ResolvedSchedule): PlannedTrial {
  return { ...planReplay(shrunk, healingFor(shrunk.steps)), origin: 'shrink' };
}
