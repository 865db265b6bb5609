import { replayTrial } from '../search/trial.ts';
import type { Protocol } from '../sim/protocol.ts';
import type { Step } from '../sim/schedule.ts';
import { checkOptions } from './arguments.ts';
import { failureOf, verdictText } from './failure.ts';
import { record } from './recording.ts';
import { pathOf, type Script, scriptOf } from './script.ts';
import type { ReplayOptions, Run, Schedule } from './types.ts';

/**
 * A regression test. Follows a kept schedule, heals every fault and lets the cluster finish, and throws the story
 * unless the run is valid. A fix may keep some steps from applying; it also throws if the schedule no longer fits.
 */
export function testSchedule(protocol: Protocol | string, schedule: Schedule, options: ReplayOptions = {}): Run {
  checkOptions('testSchedule', options, ['options', 'maxSteps', 'out']);
  const script = scriptOf(protocol, schedule, options);
  const { experiment, steps, seed } = script;
  const healed: readonly Step[] = steps.some((step) => step.do === 'settle') ? steps : [...steps, { do: 'settle' }];
  const run = record(experiment, { origin: 'replay', seed, out: options.out }, (sinks) =>
    replayTrial(experiment, healed, sinks),
  );
  const { name } = experiment.protocol;
  const what = pathOf(schedule) ?? 'the schedule';
  if (run.verdict !== 'valid') throw failureOf(`${name} ${verdictText(run)} (following ${what})`, run);
  const misfit = misfitOf(script, run);
  if (misfit) throw new Error(`${what} does not fit ${name}, so it tests nothing: ${misfit}. Mend or replace it.`);
  return run;
}

function misfitOf({ experiment, steps }: Script, { skipped }: Run): string | undefined {
  if (steps.length === 0) return 'it has no steps';
  const nodes = skipped.flatMap(({ step }) =>
    'node' in step ? [step.node] : 'to' in step ? [step.from, step.to] : [],
  );
  const stranger = nodes.find((node) => node !== undefined && !experiment.layout.positions.has(node));
  if (stranger) return `there is no node ${stranger}`;
  const missed = skipped.filter(({ step }) => step.do === 'deliver');
  const areAllMissed = missed.length > 0 && missed.length === steps.filter((step) => step.do === 'deliver').length;
  return areAllMissed ? `none of its messages could be delivered (${missed[0]!.reason})` : undefined;
}
