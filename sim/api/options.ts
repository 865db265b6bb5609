import { InputError } from '../../history/input-error.ts';
import { type Json, show } from '../../history/plain-data.ts';
import type { Options, Protocol } from './protocol.ts';

/** The protocol's default options, overridden by those chosen. If it has no `nodes`, that name sets `acceptors`. */
export function resolveOptions(protocol: Protocol, chosen: Options): Options {
  const options: Record<string, Json> = { ...protocol.options };
  for (const [given, value] of Object.entries(chosen)) {
    if (value === undefined) continue;
    const name = optionName(protocol, given);
    if (name === undefined) {
      const known = Object.keys(protocol.options).join(', ') || 'none';
      throw new InputError(`${protocol.name} has no option "${given}". Its options are: ${known}.`);
    }
    const usual = protocol.options[name];
    if (usual !== null && typeof usual !== typeof value) {
      throw new InputError(
        `The option "${given}" takes a ${typeof usual}, such as ${show(usual)}, not ${show(value)}.`,
      );
    }
    options[name] = value;
  }
  return options;
}

/** The protocol's own name for an option, if it has one. */
export function optionName(protocol: Protocol, given: string): string | undefined {
  return [given, ...(given === 'nodes' ? ['acceptors'] : [])].find((name) => Object.hasOwn(protocol.options, name));
}
