import { InputError } from '../../history/input-error.ts';
import type { Options, Protocol } from '../../sim/api/protocol.ts';
import type { FaultName } from '../../sim/cluster/fault-counts.ts';
import { Experiment, type Spec } from '../trial/experiment.ts';
import { loadProtocol } from '../trial/load/load-protocol.ts';
import { optionName, type Settings } from '../trial/settings.ts';

/** A protocol in a soak or a comparison: all that is known of it before any run. */
export interface Entrant {
  /** Its name, or its path where two have the same name. */
  readonly protocol: string;
  readonly spec: Spec;
  /** The protocol's own options, which a command need not spell out. */
  readonly defaults: Options;
  readonly progressLabel: string;
  readonly allowedFaults: readonly FaultName[];
  /** The `sometimes` marks that it declares. */
  readonly sometimes: readonly string[];
}

/** An option applies to the protocols that have it, and is refused only if none does. */
export async function loadEntrants(sources: readonly string[], settings: Settings): Promise<Entrant[]> {
  if (!Array.isArray(sources) || sources.length === 0 || sources.some((source) => typeof source !== 'string')) {
    throw new InputError('List at least one protocol, each as a built-in name or the path of a module.');
  }
  const twice = sources.find((source, at) => sources.indexOf(source) < at);
  if (twice !== undefined) throw new InputError(`${twice} is listed twice. Name each protocol once.`);
  const protocols: Protocol[] = [];
  for (const source of sources) protocols.push(await loadProtocol(source));
  const chosen = Object.entries(settings.options ?? {});
  const isKnown = (option: string): boolean => protocols.some((protocol) => optionName(protocol, option));
  return protocols.map((protocol, at) => {
    const options = Object.fromEntries(chosen.filter(([option]) => optionName(protocol, option) || !isKnown(option)));
    const { spec, layout, allowedFaults } = new Experiment(protocol, { ...settings, options }, sources[at]);
    const isAmbiguous = protocols.some((other, place) => place !== at && other.name === protocol.name);
    return {
      protocol: isAmbiguous ? spec.protocol : protocol.name,
      spec,
      defaults: protocol.options,
      progressLabel: layout.system.workload?.progressLabel ?? 'made progress',
      allowedFaults,
      sometimes: layout.system.sometimes ?? [],
    };
  });
}
