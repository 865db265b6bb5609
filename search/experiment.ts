import { causeOf, InputError } from '../history/input-error.ts';
import type { Checker } from '../history/verdict.ts';
import { type Profile, profileOf } from '../nemesis/profile.ts';
import { FAULT_NAMES, type FaultName } from '../sim/fault-counts.ts';
import { Layout } from '../sim/layout.ts';
import type { Options, Protocol, System } from '../sim/protocol.ts';
import { loadProtocol } from './load-protocol.ts';
import { checkFaults, checkWhole, DEFAULT_MAX_STEPS, resolveOptions, type Settings } from './settings.ts';

/** An experiment as plain data, for a file, a thread or a queue. */
export interface Spec extends Required<Settings> {
  /** What `loadProtocol` takes: a built-in name or a path. */
  readonly protocol: string;
}

/** A protocol with its settings, ready for any number of trials. */
export class Experiment {
  readonly protocol: Protocol;
  readonly spec: Spec;
  readonly layout: Layout;
  readonly checkers: readonly Checker[];
  /** The faults that seeds draw from. */
  readonly allowedFaults: readonly FaultName[];
  private probed: Profile | undefined;

  /** `source` is how another process finds the protocol. */
  constructor(protocol: Protocol, settings: Settings = {}, source = protocol.name) {
    const { faults = {}, maxSteps = DEFAULT_MAX_STEPS } = settings;
    checkFaults(faults);
    checkWhole('The step limit', maxSteps, 1);
    const options = resolveOptions(protocol, settings.options ?? {});
    const system = build(protocol, options);
    this.protocol = protocol;
    this.spec = { protocol: source, options, faults, maxSteps };
    this.layout = new Layout(system);
    this.checkers = [...(system.workload?.checkers ?? []), ...(system.checkers ?? [])];
    this.allowedFaults = faults.only ?? system.faults ?? FAULT_NAMES;
  }

  get profile(): Profile {
    this.probed ??= profileOf(this.layout);
    return this.probed;
  }
}

export async function loadExperiment(spec: Settings & Pick<Spec, 'protocol'>): Promise<Experiment> {
  return new Experiment(await loadProtocol(spec.protocol), spec, spec.protocol);
}

function build(protocol: Protocol, options: Options): System {
  try {
    return protocol.build(options);
  } catch (error) {
    throw new InputError(`Cannot build ${protocol.name}: ${causeOf(error)}`);
  }
}
