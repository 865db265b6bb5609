import { causeOf, InputError } from '../history/input-error.ts';
import type { Checker, Violation } from '../history/verdict.ts';
import { assumptionsUnder } from '../maelstrom/conditions/strategy.ts';
import { hostedSource } from '../maelstrom/load.ts';
import { assumptionsOf, type FaultSettings, type StrategyName } from '../nemesis/mix.ts';
import { type Profile, profileOf } from '../nemesis/profile.ts';
import { CATALOGUE } from '../protocols/catalogue.ts';
import type { Conditions } from '../sim/api/conditions.ts';
import { hostedProgram } from '../sim/api/hosting.ts';
import { resolveOptions } from '../sim/api/options.ts';
import type { Options, Protocol, System } from '../sim/api/protocol.ts';
import { FAULT_NAMES, type FaultName } from '../sim/cluster/fault-counts.ts';
import { Layout } from '../sim/cluster/layout.ts';
import type { Guards } from '../sim/guards/index.ts';
import { type Assumptions, bothOf, mayStrike } from '../sim/legal/assumptions.ts';
import { withImpliedKinds } from '../store/implied-kinds.ts';
import { DEFAULT_MAX_STEPS, type Following, type Spec } from '../store/spec.ts';
import { Divergence } from './divergence.ts';
import { guardsFor, loadProtocol } from './load/load-protocol.ts';
import { checkFaults, checkWhole, type Settings } from './settings.ts';

/** A protocol with its settings, ready for any number of trials. */
export class Experiment {
  readonly protocol: Protocol;
  readonly spec: Spec;
  readonly layout: Layout;
  readonly checkers: readonly Checker[];
  /** The faults that seeds draw from. */
  readonly allowedFaults: readonly FaultName[];
  /** The system's conditions, unless a strategy is pinned in their place. */
  readonly conditions: Conditions | undefined;
  /** What those faults, the pins and the protocol's links allow. */
  readonly assumptions: Assumptions;
  /** What watches its handlers for the usual mistakes. Built-in protocols and Maelstrom programs have none. */
  readonly guards: Guards | undefined;
  /**
   * Set when `profile` is first read, if the two probe runs differed. This catches state that only the first run in a
   * process changes, such as a flag that stays set.
   */
  firstRunsDiverged: Violation | undefined = undefined;
  /** Is told as each seeded run begins, so that a run which never returns can be found again. */
  onRun: ((strategy: StrategyName) => void) | undefined = undefined;
  private probed: Profile | undefined;
  private light: Experiment | undefined;
  /** Of an experiment under light guards: the one under full guards, which makes the profile. */
  private parent: Experiment | undefined;

  /** `source` is how another process finds the protocol. */
  constructor(
    protocol: Protocol,
    settings: Settings & Following = {},
    source = hostedSource(protocol) ?? protocol.name,
  ) {
    const { faults = {}, maxSteps = DEFAULT_MAX_STEPS, recorded, asWritten } = settings;
    checkFaults(faults);
    checkWhole('The step limit', maxSteps, 1);
    const options = resolveOptions(protocol, settings.options ?? {});
    const system = build(protocol, options);
    this.protocol = protocol;
    this.spec = {
      protocol: source,
      options,
      faults,
      maxSteps,
      ...(recorded && { recorded }),
      ...(asWritten && { asWritten }),
    };
    const isGuarded = !CATALOGUE.includes(protocol) && hostedSource(protocol) === undefined;
    // The plain system is laid out first, since that is what checks its shape.
    const plain = new Layout(system);
    this.guards = isGuarded ? new (guardsFor(protocol))(system, protocol, withImpliedKinds) : undefined;
    this.layout = this.guards ? new Layout(this.guards.full()) : plain;
    const { workload, checkers = [] } = this.layout.system;
    this.checkers = [...(workload?.checkers ?? []), ...checkers];
    this.conditions = faults.strategy ? undefined : system.conditions;
    this.allowedFaults = faults.only ?? (this.conditions ? [] : (system.faults ?? FAULT_NAMES));
    const drawn = assumptionsOf(this.allowedFaults, faults, system.links);
    const possible = this.conditions ? assumptionsUnder(this.conditions, drawn) : drawn;
    const own = withTorn(possible, this.allowedFaults, faults, plain);
    const named = this.allowedFaults.includes('disk-error') ? withDiskError(own, plain) : own;
    this.assumptions = recorded ? bothOf(named, recorded) : named;
  }

  get profile(): Profile {
    this.probed ??= this.parent?.profile ?? (this.guards ? this.probeTwice() : profileOf(this.layout));
    return this.probed;
  }

  /** The same experiment, with schedules followed as written or within its assumptions. */
  following(asWritten: boolean): Experiment {
    return Object.create(this, {
      spec: { value: { ...this.spec, asWritten: asWritten || undefined }, enumerable: true, writable: true },
    });
  }

  /** The same experiment, with a profile that is already known. */
  withProfile(profile: Profile): Experiment {
    return this.derived({ probed: profile });
  }

  /** Does `work` on the same experiment under light guards. Undefined if they suspect a mistake. */
  lightly<Result>(work: (light: Experiment) => Result): Result | undefined {
    const { guards } = this;
    if (!guards) return work(this);
    // An experiment that was derived from another must not use the other's.
    if (this.light?.parent !== this) this.light = this.derived({ layout: this.lightLayout(), parent: this });
    const { light } = this;
    return guards.unlessSuspect(() => work(light));
  }

  lightLayout(): Layout {
    return this.guards ? new Layout(this.guards.light()) : this.layout;
  }

  /** A flat copy, since making this object a prototype would cost as much as a short run. */
  private derived(changes: object): Experiment {
    return Object.assign(Object.create(Object.getPrototypeOf(this)), this, changes);
  }

  private probeTwice(): Profile {
    const divergence = new Divergence();
    profileOf(this.layout, divergence.first);
    const profile = profileOf(this.layout, divergence.second);
    this.firstRunsDiverged = divergence.violation('the first two runs, which had no faults,');
    return profile;
  }
}

export async function loadExperiment(spec: Settings & Pick<Spec, 'protocol'>): Promise<Experiment> {
  return new Experiment(await loadProtocol(spec.protocol), spec, spec.protocol);
}

/** Adds `torn` if it is named. A pin of `crash` at 0 switches off a protocol's own `torn` along with its crashes. */
function withTorn(
  assumptions: Assumptions,
  named: readonly FaultName[],
  pins: FaultSettings,
  layout: Layout,
): Assumptions {
  if (!named.includes('torn') || (!pins.only && pins.crash === 0)) return assumptions;
  if (layout.members.some((member) => mayStrike(assumptions, 'crash', member))) {
    return { ...assumptions, faults: [...assumptions.faults, 'torn'] };
  }
  const cause = assumptions.faults.includes('crash')
    ? 'every role is immune. Leave it out'
    : pins.crash === 0
      ? 'the crash rate is 0. Raise that, or leave it out'
      : 'crashes are off. Name both, as in crash,torn';
  throw new InputError(`The fault torn acts only when a node crashes, and ${cause}.`);
}

function withDiskError(assumptions: Assumptions, { members }: Layout): Assumptions {
  if (members.some(({ group: { role } }) => !role.immune && hostedProgram(role.actor))) {
    return { ...assumptions, faults: [...assumptions.faults, 'disk-error'] };
  }
  throw new InputError(
    'The fault disk-error strikes only the files of a program() that is not immune, and there is none. Leave it out.',
  );
}

function build(protocol: Protocol, options: Options): System {
  try {
    return protocol.build(options);
  } catch (error) {
    throw new InputError(`Cannot build ${protocol.name}: ${causeOf(error)}`);
  }
}
