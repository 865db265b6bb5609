/** The `squall test` commands that its report suggests. */

import type { ProtocolResult } from '../../store/soak/result.ts';
import { squallCommand } from '../../trial/command-line.ts';

type Flag = readonly [name: string, value: string];

/** What the user typed, without the flags that only choose seeds or output. */
export interface CommandLine {
  readonly flags: readonly Flag[];
  readonly args: readonly string[];
}

export function repeatCommand(given: CommandLine, seed: number): string {
  return commandWith(given, ['from-seed', String(seed)], ['seeds', '1']);
}

/** The next harsher tests, mildest first, each with what it adds. */
export function harsherTests(given: CommandLine, { spec, faults }: ProtocolResult): [adds: string, command: string][] {
  const nemesis = spec.options.nemesis as readonly string[];
  const withNemesis = (name: string): string => commandWith(given, ['nemesis', [...nemesis, name].join()]);
  const withFaults = (...names: string[]): string =>
    commandWith(given, ['faults', [...new Set([...(spec.faults.only ?? []), ...names])].join()]);
  // A node that talks only to services never loses a message, so what fired does not say what was asked for.
  const isAsked = (fault: 'drop' | 'duplicate'): boolean => !!faults[fault] || !!spec.faults.only?.includes(fault);
  const hasPeers = (spec.options.nodes as number) > 1;
  const isTried = (fault: keyof typeof faults, name: string): boolean => !!faults[fault] || nemesis.includes(name);
  const tests: (false | [string, string])[] = [
    hasPeers && !isTried('partition', 'partition') && ['partitions', withNemesis('partition')],
    hasPeers &&
      !(isAsked('drop') && isAsked('duplicate')) && [
        'lost, repeated and late messages',
        withFaults('drop', 'duplicate', 'delay'),
      ],
    !isTried('pause', 'pause') && ['paused nodes', withNemesis('pause')],
    !isTried('crash', 'kill') && ['nodes that restart empty', withNemesis('kill')],
  ];
  return tests.filter((test) => test !== false).slice(0, 2);
}

function commandWith({ flags, args }: CommandLine, ...added: Flag[]): string {
  const kept = flags.filter(([name]) => !added.some(([other]) => other === name));
  const words = [...kept, ...added].flatMap(([name, value]) =>
    value.startsWith('-') ? [`--${name}=${value}`] : [name === 'workload' ? '-w' : `--${name}`, value],
  );
  return squallCommand(['test', ...words, ...(args.length > 0 ? ['--', ...args] : [])]);
}
