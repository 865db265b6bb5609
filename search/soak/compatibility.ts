// Two soaks can be merged, or one resumed as the other, only if they test the same code with the same settings. These
// functions name the first difference.
import { sameValue } from '../../history/plain-data.ts';
import type { Plan } from '../../store/soak/plan.ts';
import type { ProtocolSummary, SoakSummary } from '../../store/soak/summary.ts';

type Identity = Pick<ProtocolSummary, 'protocol' | 'spec' | 'digest'>;
type Subject = Pick<SoakSummary, 'squall'> & { readonly protocols: readonly Identity[] };

/** Says how two soaks differ in what they test, as "a, not b". Returns undefined if their counts can be added. */
export function subjectDifference(a: Subject, b: Subject): string | undefined {
  const names = ({ protocols }: Subject): string =>
    protocols
      .map(({ protocol }) => protocol)
      .sort()
      .join(' ');
  if (a.squall !== b.squall) return `Squall ${a.squall}, not ${b.squall}`;
  if (names(a) !== names(b)) return `the protocols ${names(a)}, not ${names(b)}`;
  for (const { protocol, spec, digest } of a.protocols) {
    const other = b.protocols.find((one) => one.protocol === protocol)!;
    if (digest !== other.digest) return `another version of the code of ${protocol}`;
    const difference =
      fieldDifference(spec.options, other.spec.options) ??
      fieldDifference(spec.faults, other.spec.faults) ??
      fieldDifference({ '--max-steps': spec.maxSteps }, { '--max-steps': other.spec.maxSteps });
    if (difference) return difference;
  }
  return undefined;
}

export function planDifference(a: Plan, b: Plan): string | undefined {
  const flagsOf = ({ seeds, forMs, fromSeed, shard, failFast }: Plan): object => ({
    '--seeds': seeds,
    '--for': forMs && `${forMs / 1000}s`,
    '--from-seed': fromSeed,
    '--shard': shard && `${shard.index}/${shard.count}`,
    '--fail-fast': failFast,
  });
  return fieldDifference(flagsOf(a), flagsOf(b));
}

function fieldDifference(a: object, b: object): string | undefined {
  const [these, those] = [new Map(Object.entries(a)), new Map(Object.entries(b))];
  const name = [...these.keys(), ...those.keys()].find((key) => !sameValue(these.get(key), those.get(key)));
  const shown = (value: unknown): string => (typeof value === 'string' ? value : (JSON.stringify(value) ?? 'unset'));
  return name && `${name} ${shown(these.get(name))}, not ${shown(those.get(name))}`;
}
