import { InputError } from '../../history/input-error.ts';
import { optionName } from '../../sim/api/options.ts';
import type { Protocol } from '../../sim/api/protocol.ts';
import type { ProtocolUnderTest } from '../../store/soak/result.ts';
import { createExperiment } from '../../trial/experiment.ts';
import { loadProtocol } from '../../trial/load/load-protocol.ts';
import type { Settings } from '../../trial/settings.ts';

export interface LoadedProtocol extends ProtocolUnderTest {
  /** The name that all variants of the protocol share, and with it their queue. */
  readonly family: string;
  /** The files that its hosted actors run, which its own module does not import. */
  readonly programFiles: readonly string[];
}

/** An option applies to the protocols that have it, and is refused only if none does. */
export async function loadProtocolsUnderTest(
  sources: readonly string[],
  settings: Settings,
): Promise<LoadedProtocol[]> {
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
    const { spec, layout, allowedFaults } = createExperiment(protocol, { ...settings, options, source: sources[at] });
    const isAmbiguous = protocols.some((other, place) => place !== at && other.name === protocol.name);
    const name = isAmbiguous ? spec.protocol : protocol.name;
    return {
      protocol: name,
      family: name,
      spec,
      defaults: protocol.options,
      progressLabel: layout.system.workload?.progressLabel ?? 'made progress',
      allowedFaults,
      sometimes: layout.system.sometimes ?? [],
      programFiles: [...new Set(layout.groups.flatMap(({ role }) => role.actor.hosting?.files ?? []))],
    };
  });
}
