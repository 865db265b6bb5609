import { probeRun } from '../../../nemesis/profile.ts';
import { Breach } from '../../../sim/breach.ts';
import type { Sinks } from '../../../sim/recorder.ts';
import { Experiment } from '../../experiment.ts';
import { type Destination, type SavedRun, saveRun } from '../../saved-run.ts';
import { judge, runTrial, type Trial } from '../../trial.ts';
import { newPulse, PROBING, withPulse } from './pulse.ts';

/** A run that never returned: it looped, or took its thread or process with it. */
export interface Mishap {
  readonly property: 'hang' | 'exception';
  /** What happened, to follow the name of a handler. */
  readonly message: string;
  /** The cells of the pulse at the time. `place` is missing if the process died too fast to tell. */
  readonly place?: number;
  readonly edges: number;
}

type Play = (experiment: Experiment, sinks: Sinks) => Trial;

/** Saves the run of a seed that never returned. */
export function recordMishap(experiment: Experiment, seed: string, mishap: Mishap, destination: Destination): SavedRun {
  const play: Play = (defused, sinks) => runTrial(defused, seed, sinks);
  return saveRun(experiment, { origin: 'seed', seed }, destination, (sinks) =>
    playUpTo(mishap, experiment, play, sinks),
  );
}

/**
 * Plays a run up to the handler that never returned, which now throws instead. So it ends as an ordinary violation,
 * with a history, a trace and a schedule.
 */
export function playUpTo(mishap: Mishap, experiment: Experiment, play: Play, sinks: Sinks): Trial {
  const { property, message, place, edges } = mishap;
  const isInHandler = edges % 2 === 1;
  const strike = (): never => {
    throw new Breach(property, message);
  };
  if (!isInHandler) return emptyTrial(mishap, experiment);
  const defused = withPulse(experiment, { pulse: newPulse(), fatalEdge: edges, strike });
  if (place === PROBING) return judge(defused, probeRun(defused.layout, sinks), undefined, []);
  // The probe must not meet the stand-in, which would change the faults that the seed draws.
  Object.defineProperty(defused, 'profile', { get: () => experiment.profile });
  return play(defused, sinks);
}

/** Stands for a run that cannot safely be played at all, since no handler is known to be at fault. */
function emptyTrial({ property, message }: Mishap, { protocol, spec, layout }: Experiment): Trial {
  const roles = layout.groups.map(({ name, role }) => [name, { ...role, actor: { start: () => ({}) } }]);
  const inert = new Experiment({ ...protocol, build: () => ({ roles: Object.fromEntries(roles) }) }, spec);
  const cluster = probeRun(inert.layout, {});
  cluster.stop({ property, message: `a checker, an invariant, the workload or a handler ${message}` });
  return judge(inert, cluster, undefined, []);
}
