// Two soaks can be merged, or one resumed as the other, only if they test the same code with the same settings. These
// functions name the first difference.
import { sameValue } from '../../history/plain-data.ts';
import type { Plan } from '../../store/soak/plan.ts';
import type { ProtocolSummary, SoakSummary } from '../../store/soak/summary.ts';
import type { Spec } from '../../store/spec.ts';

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
    const [difference] = settingDifferences(spec, other.spec);
    if (difference) return difference;
  }
  return undefined;
}

/** Each option, fault setting or limit in which two runs differ, as "name a, not b". */
export function settingDifferences(a: Spec, b: Spec): string[] {
  const faultsOf = ({ faults: { only, ...rest } }: Spec): object => ({
    '--faults': only && (only.join() || 'none'),
    ...rest,
  });
  return [
    ...fieldDifferences(a.options, b.options),
    ...fieldDifferences(faultsOf(a), faultsOf(b)),
    ...fieldDifferences({ '--max-steps': a.maxSteps }, { '--max-steps': b.maxSteps }),
  ];
}

export function planDifference(a: Plan, b: Plan): string | undefined {
  const flagsOf = ({ seeds, forMs, fromSeed, shard, failFast }: Plan): object => ({
    '--seeds': seeds,
    '--for': forMs && `${forMs / 1000}s`,
    '--from-seed': fromSeed,
    '--shard': shard && `${shard.index}/${shard.count}`,
    '--fail-fast': failFast,
  });
  return fieldDifferences(flagsOf(a), flagsOf(b))[0];
}

function fieldDifferences(a: object, b: object): string[] {
  const [these, those] = [new Map(Object.entries(a)), new Map(Object.entries(b))];
  const names = [...new Set([...these.keys(), ...those.keys()])].filter(
    (key) => !sameValue(these.get(key), those.get(key)),
  );
  const shown = (value: unknown): string => (typeof value === 'string' ? value : (JSON.stringify(value) ?? 'unset'));
  return names.map((name) => `${name} ${shown(these.get(name))}, not ${shown(those.get(name))}`);
}
