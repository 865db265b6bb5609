import { causeOf, InputError } from '../history/input-error.ts';
import type { Checker, Violation } from '../history/verdict.ts';
import { assumptionsOf, withNamedOnlyFaults } from '../nemesis/assumptions.ts';
import { type Profile, profileOf } from '../nemesis/profile.ts';
import type { OwnStrategy, SystemWithStrategy } from '../nemesis/strategies/strategy.ts';
import type { Monitor } from '../sim/api/monitor.ts';
import { resolveOptions } from '../sim/api/options.ts';
import { type Options, originOf, type Protocol } from '../sim/api/protocol.ts';
import { FAULT_NAMES, type FaultName } from '../sim/cluster/faults.ts';
import { Layout } from '../sim/cluster/layout.ts';
import type { Guards } from '../sim/guards/index.ts';
import { type Assumptions, bothOf } from '../sim/legal/assumptions.ts';
import { withImpliedKinds } from '../store/implied-kinds.ts';
import { DEFAULT_MAX_STEPS, type Following, type Spec } from '../store/spec.ts';
import { Divergence } from './divergence.ts';
import { guardsFor, loadProtocol } from './load/load-protocol.ts';
import { checkFaults, checkWhole, type Settings } from './settings.ts';

/** A protocol with its settings, ready for any number of trials. It is a plain record, so a variant is a copy. */
export interface Experiment {
  readonly protocol: Protocol;
  readonly spec: Spec;
  /** The nodes to run. A user's are under full guards. */
  readonly layout: Layout;
  /** What watches a user's handlers for the usual mistakes. Squall's own protocols have none. */
  readonly guards: Guards | undefined;
  /** The same nodes under light guards. Run them only through `lightly`. */
  readonly lightLayout: Layout;
  readonly checkers: readonly Checker[];
  /** The faults that seeds draw from. */
  readonly allowedFaults: readonly FaultName[];
  /** The strategy that the system brings, unless another is pinned in its place. */
  readonly ownStrategy: OwnStrategy | undefined;
  /** What those faults, the pins and the protocol's links allow. */
  readonly assumptions: Assumptions;
  /** The first call runs the protocol without faults. Only seeds need that, so a replay never pays for it. */
  probe(): Probe;
}

export interface Probe {
  readonly profile: Profile;
  /** A user's protocol is probed twice, which catches state that only its first run changes, such as a flag. */
  readonly divergence?: Violation;
}

export interface ExperimentSettings extends Settings, Following {
  /** How another process finds the protocol. Default: where it came from, or else its name. */
  readonly source?: string;
  readonly monitor?: Monitor;
}

export function createExperiment(protocol: Protocol, settings: ExperimentSettings = {}): Experiment {
  const origin = originOf(protocol);
  const { faults = {}, maxSteps = DEFAULT_MAX_STEPS, recorded, asWritten, monitor } = settings;
  checkFaults(faults);
  checkWhole('The step limit', maxSteps, 1);
  const options = resolveOptions(protocol, settings.options ?? {});
  const system = build(protocol, options);
  // The plain system is laid out first, since that is what checks its roles.
  const plain = new Layout(system);
  const isOurs = origin?.kind === 'built-in' || origin?.kind === 'adapter';
  const guards = isOurs ? undefined : new (guardsFor(protocol))(plain, withImpliedKinds);
  const layout = new Layout({ ...(guards?.full() ?? system), monitor });
  const { workload, checkers = [] } = layout.system;
  const ownStrategy = faults.strategy ? undefined : system.strategy;
  const allowedFaults = faults.only ?? (ownStrategy ? [] : (system.faults ?? FAULT_NAMES));
  const drawn = assumptionsOf(allowedFaults, faults, system.links);
  const possible = withNamedOnlyFaults(ownStrategy?.assumptions(drawn) ?? drawn, allowedFaults, faults, plain.members);
  const source = settings.source ?? origin?.source ?? protocol.name;
  let probed: Probe | undefined;
  return {
    protocol,
    spec: {
      protocol: source,
      options,
      faults,
      maxSteps,
      ...(recorded && { recorded }),
      ...(asWritten && { asWritten }),
    },
    layout,
    guards,
    lightLayout: guards ? new Layout({ ...guards.light(), monitor }) : layout,
    checkers: [...(workload?.checkers ?? []), ...checkers],
    allowedFaults,
    ownStrategy,
    assumptions: recorded ? bothOf(possible, recorded) : possible,
    probe() {
      probed ??= guards ? probeTwice(layout) : { profile: profileOf(layout) };
      return probed;
    },
  };
}

export async function loadExperiment(spec: Settings & Pick<Spec, 'protocol'>, monitor?: Monitor): Promise<Experiment> {
  return createExperiment(await loadProtocol(spec.protocol), { ...spec, source: spec.protocol, monitor });
}

/** The same experiment, with schedules followed as written or else within its assumptions. */
export function following(experiment: Experiment, asWritten: boolean): Experiment {
  return { ...experiment, spec: { ...experiment.spec, asWritten: asWritten || undefined } };
}

/** Does `work` under light guards. If they suspect a mistake it gives undefined, and the full ones must do it again. */
export function lightly<Result>(experiment: Experiment, work: (light: Experiment) => Result): Result | undefined {
  const { guards, lightLayout } = experiment;
  return guards ? guards.unlessSuspect(() => work({ ...experiment, layout: lightLayout })) : work(experiment);
}

function probeTwice(layout: Layout): Probe {
  const divergence = new Divergence();
  profileOf(layout, { trace: divergence.first });
  const profile = profileOf(layout, { trace: divergence.second });
  return { profile, divergence: divergence.violation('the first two runs, which had no faults,') };
}

function build(protocol: Protocol, options: Options): SystemWithStrategy {
  try {
    return protocol.build(options);
  } catch (error) {
    throw new InputError(`Cannot build ${protocol.name}: ${causeOf(error)}`);
  }
}
