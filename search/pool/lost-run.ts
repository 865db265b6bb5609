// Records a lost run, which is one that hung or killed its worker. The seed is run again with the guilty handler call
// replaced by one that throws.
import { probeRun } from '../../nemesis/profile.ts';
import type { Context } from '../../sim/api/actor.ts';
import { Breach } from '../../sim/cluster/breach.ts';
import { Layout } from '../../sim/cluster/layout.ts';
import type { LostRun } from '../../store/soak/lost-run.ts';
import type { Experiment } from '../../trial/experiment.ts';
import { recordSeed, repeatedTrial } from '../../trial/recorded-seed.ts';
import { type Destination, type SavedRun, saveRun } from '../../trial/saved-run.ts';
import { judge } from '../../trial/trial.ts';
import { newHeartbeat, PROBING, withHeartbeat } from './heartbeat.ts';

/** Records a seed's run. If the run hung or killed its worker, the recording ends at the step that did. */
export function recordUpTo(
  lostRun: LostRun | undefined,
  experiment: Experiment,
  seed: string,
  destination: Destination,
): SavedRun {
  if (!lostRun) return recordSeed(experiment, seed, destination);
  const safe = withLostRunAsViolation(experiment, lostRun);
  const provenance = { origin: 'seed' as const, seed };
  if (lostRun.place === PROBING || !isInHandler(lostRun)) {
    return saveRun(safe, provenance, destination, (sinks) => judge(safe, probeRun(safe.layout, sinks)));
  }
  // Only the lost run may meet the stand-in. The probe and the seed's other run could make as many calls, so the
  // original profile is reused and the strategy is pinned. The saved run keeps the user's own settings.
  const { spec, profile } = experiment;
  const faults = {
    ...spec.faults,
    strategy: lostRun.strategy === 'maelstrom' ? undefined : (lostRun.strategy ?? spec.faults.strategy),
  };
  const alone = Object.create(safe, { profile: { value: profile }, spec: { value: { ...spec, faults } } });
  return saveRun(safe, provenance, destination, (sinks) => repeatedTrial(alone, seed, sinks));
}

/**
 * The experiment, except that the call of a handler that never returned now throws instead. So the run ends as an
 * ordinary violation, with a history, a trace and a schedule.
 */
export function withLostRunAsViolation(experiment: Experiment, lostRun: LostRun): Experiment {
  if (!isInHandler(lostRun)) return withStubActors(experiment, lostRun);
  const standIn = (context: Context): never => {
    for (const bound of lostRun.bounds ?? []) context.random(bound);
    throw new Breach(lostRun.property, lostRun.message);
  };
  return withHeartbeat(experiment, { heartbeat: newHeartbeat(), standInAt: lostRun.edges, standIn });
}

export function lostRunText(lostRun: LostRun): string {
  return `${isInHandler(lostRun) ? 'a handler' : "the protocol's code"} ${lostRun.message}`;
}

function isInHandler({ edges }: LostRun): boolean {
  return edges % 2 === 1;
}

/** If no handler is known to be at fault, none of the protocol's code is safe to run, so stubs replace its actors. */
function withStubActors(experiment: Experiment, lostRun: LostRun): Experiment {
  const actor = { start: () => ({}) };
  const layout = new Layout({
    roles: Object.fromEntries(experiment.layout.groups.map(({ name, role }) => [name, { ...role, actor }])),
    invariants: { [lostRun.property]: () => lostRunText(lostRun) },
  });
  return Object.assign(Object.create(experiment), { layout, checkers: [] });
}
