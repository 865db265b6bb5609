// Records a lost run, which is one that hung or killed its worker. The seed is run again with the guilty handler call
// replaced by one that throws.

import { STRATEGY_NAMES } from '../../nemesis/mix.ts';
import { probeRun } from '../../nemesis/profile.ts';
import type { Monitor } from '../../sim/api/monitor.ts';
import { Breach } from '../../sim/cluster/breach.ts';
import { Layout } from '../../sim/cluster/layout.ts';
import type { LostRun } from '../../store/soak/lost-run.ts';
import type { Experiment } from '../../trial/experiment.ts';
import { type Destination, recordSeed, type SavedRun, saveRun } from '../../trial/saved-run.ts';
import { repeatSeed } from '../../trial/seed.ts';
import { judge } from '../../trial/trial.ts';
import { PROBING } from './heartbeat.ts';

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
  // The seed's other run could make as many calls as the lost one, so the strategy is pinned. The saved run keeps the
  // user's own settings.
  const { spec } = experiment;
  const strategy = STRATEGY_NAMES.find((name) => name === lostRun.strategy) ?? spec.faults.strategy;
  const alone: Experiment = { ...safe, spec: { ...spec, faults: { ...spec.faults, strategy } } };
  return saveRun(safe, provenance, destination, (sinks) => repeatSeed(alone, seed, sinks)[0]);
}

/**
 * The experiment, except that the call of a handler that never returned now throws instead. So the run ends as an
 * ordinary violation, with a history, a trace and a schedule.
 */
export function withLostRunAsViolation(experiment: Experiment, lostRun: LostRun): Experiment {
  if (!isInHandler(lostRun)) return withStubActors(experiment, lostRun);
  let entriesAndExits = 0;
  const monitor: Monitor = {
    strategyChosen() {},
    drew() {},
    runStarting() {
      entriesAndExits = 0;
    },
    handlerStarting(context) {
      if (++entriesAndExits !== lostRun.edges) return;
      for (const bound of lostRun.bounds ?? []) context.random(bound);
      throw new Breach(lostRun.property, lostRun.message);
    },
    handlerEnded: () => entriesAndExits++,
  };
  const monitored = ({ system }: Layout): Layout => new Layout({ ...system, monitor });
  return { ...experiment, layout: monitored(experiment.layout), lightLayout: monitored(experiment.lightLayout) };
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
  return { ...experiment, layout, lightLayout: layout, checkers: [] };
}
