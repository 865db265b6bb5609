/**
 * What makes `run` cheap in a loop. The seed runs under light guards and is not traced: its story is made when it is
 * asked for, by running the seed again.
 */
import { type Profile, untracedProfileOf } from '../../nemesis/profile.ts';
import { CATALOGUE } from '../../protocols/catalogue.ts';
import type { Protocol } from '../../sim/api/protocol.ts';
import { matches } from '../../sim/guards/contents.ts';
import type { Sinks } from '../../sim/recording/recorder.ts';
import type { Step } from '../../sim/recording/schedule.ts';
import type { Experiment } from '../../trial/experiment.ts';
import { runStrategy, runTrial, type Trial } from '../../trial/trial.ts';
import { deferredRun } from '../recording.ts';
import type { Run } from '../types.ts';

/** A protocol's first calls get the full guards and have their traces compared, and then every 100th. */
const FIRST_THOROUGH = 3;
const THOROUGH_EVERY = 100;

interface Kept {
  calls: number;
  /** Only for a built-in protocol. A user's may read a variable that changes between calls. */
  probed?: { readonly options: string; readonly profile: Profile };
}

const KEPT = new WeakMap<Protocol, Kept>();

/** Undefined if this call must take the thorough way: it is in the sample, or something about the run is in doubt. */
export function quickRun(experiment: Experiment, seed: string): Run | undefined {
  const { protocol, layout, guards } = experiment;
  const kept = KEPT.get(protocol) ?? { calls: 0 };
  KEPT.set(protocol, kept);
  const call = kept.calls++;
  if (call < FIRST_THOROUGH || call % THOROUGH_EVERY === 0) return undefined;
  if (layout.hostsPrograms) return undefined;
  return experiment.lightly((light) => {
    const profile = profileOf(light, kept);
    const played = light.withProfile(profile);
    const trial = runTrial(played, seed);
    if (guards && trial.violations.length > 0) return undefined;
    const repeat = (again: Experiment, sinks?: Sinks): Trial => runStrategy(again, seed, trial.mix!.strategy, sinks);
    // A user's protocol may have changed by the time that its schedule is read, as when a run is replayed on a mend.
    const steps: Step[] = [];
    if (!isSame(trial, repeat(played, guards && { schedule: (step) => steps.push(step) }))) return undefined;
    return deferredRun(experiment, trial, seed, (sinks) => {
      if (guards && sinks.schedule) return steps.forEach((step) => void sinks.schedule!(step));
      // Light guards cannot be traced, so the full ones may now name a mistake that those missed.
      const told = repeat(experiment.withProfile(profile), sinks);
      if (isSame(trial, told)) return;
      const [violation] = told.violations;
      throw new Error(
        `${protocol.name} no longer gives the run that seed ${seed} gave, so its story cannot be told. Call story() before you change what the protocol depends on.${violation ? ` This time it broke ${violation.property}: ${violation.message}` : ''}`,
      );
    });
  });
}

function profileOf({ protocol, layout, spec }: Experiment, kept: Kept): Profile {
  if (!CATALOGUE.includes(protocol)) return untracedProfileOf(layout);
  const options = JSON.stringify(spec.options);
  if (kept.probed?.options !== options) kept.probed = { options, profile: untracedProfileOf(layout) };
  return kept.probed.profile;
}

/** Compares all that a fingerprint holds, and the verdicts. */
function isSame(one: Trial, other: Trial): boolean {
  return (
    one.steps === other.steps &&
    one.stepHash === other.stepHash &&
    one.verdict === other.verdict &&
    matches(one.history, other.history)
  );
}
