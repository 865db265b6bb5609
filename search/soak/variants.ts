// What a comparison or a soak tests: each protocol under each set of options.
import { sameValue } from '../../history/plain-data.ts';
import type { Options } from '../../sim/api/protocol.ts';
import type { ProtocolUnderTest } from '../../store/soak/result.ts';
import type { Settings } from '../../trial/settings.ts';
import { type LoadedProtocol, loadProtocolsUnderTest } from './protocol-under-test.ts';

/** Variants that would run alike are joined. A protocol with several is named with the options that tell them apart. */
export async function loadVariants(
  sources: readonly string[],
  settings: Settings,
  optionSets: readonly Options[] = [{}],
): Promise<LoadedProtocol[]> {
  const bySet: LoadedProtocol[][] = [];
  for (const set of optionSets) {
    bySet.push(await loadProtocolsUnderTest(sources, { ...settings, options: { ...settings.options, ...set } }));
  }
  return sources.flatMap((_, at) => {
    const variants = bySet
      .map((underTest) => underTest[at]!)
      .filter((one, place, all) => all.findIndex((other) => differingOptions(one, other).length === 0) === place);
    const varied = Object.keys(variants[0]!.spec.options).filter((name) =>
      variants.some((other) => differingOptions(variants[0]!, other).includes(name)),
    );
    return variants.map((variant) => {
      const labels = varied.map((name) => `${name}=${JSON.stringify(variant.spec.options[name])}`);
      return { ...variant, protocol: [variant.protocol, ...labels].join(' ') };
    });
  });
}

/** The options that both have, with different values. */
export function differingOptions({ spec: one }: ProtocolUnderTest, { spec: other }: ProtocolUnderTest): string[] {
  return Object.keys(one.options).filter(
    (name) => Object.hasOwn(other.options, name) && !sameValue(one.options[name], other.options[name]),
  );
}
