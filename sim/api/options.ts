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
      throw new InputError(
        `${protocol.name} has no option "${given}". Its options are: ${known}.${countAdvice(protocol, given)}`,
      );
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

/**
 * A count that `build` fixes is never overridden, since the rest of what it builds, such as a quorum, may depend on it.
 * So a user who names such a role is told how to make it an option.
 */
function countAdvice(protocol: Protocol, role: string): string {
  const kind = protocol.origin?.kind;
  if (kind === 'built-in' || kind === 'adapter') return '';
  try {
    const count = protocol.build(protocol.options).roles[role]?.count;
    if (count === undefined) return '';
    return ` Its "build" decides the number of ${role}. To set that, add "${role}: ${count}" to its options, and use it in "build" as the role's count.`;
  } catch {
    // A protocol that cannot be built is reported once its options are right.
    return '';
  }
}
