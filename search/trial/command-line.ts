// Builds the shell commands that Squall prints, such as the one that runs a failing seed again.
import { basename, relative } from 'node:path';
import { sameValue } from '../../history/plain-data.ts';
import { RATE_NAMES } from '../../nemesis/mix.ts';
import { MAELSTROM_DEFAULTS } from '../../programs/maelstrom/options.ts';
import { maelstromPath } from '../../programs/maelstrom/source.ts';
import type { Options } from '../../sim/api/protocol.ts';
import type { Spec } from '../../store/spec.ts';
import { DEFAULT_MAX_STEPS } from '../../store/spec.ts';

/** Options that have a flag of their own. Any other is given with --set. */
export const SIZE_OPTIONS = ['nodes', 'acceptors', 'proposers', 'learners', 'clients'] as const;

/** The command that runs one seed again. `defaults` are the protocol's own options, which need no flag. */
export function runCommand(spec: Spec, defaults: Options, seed: string): string {
  return squallCommand(['run', ...protocolWords(spec), ...flag('seed', seed), ...settingFlags(spec, defaults)]);
}

function protocolWords({ protocol, options }: Spec): string[] {
  const path = maelstromPath(protocol);
  return path === undefined ? [protocol] : [path, '--maelstrom', ...flag('workload', options.workload)];
}

/** A command line that a POSIX shell reads back as exactly `words`, calling Squall the way this process was called. */
export function squallCommand(words: readonly string[]): string {
  return [...program(), ...words].map(quoted).join(' ');
}

function settingFlags({ protocol, options, faults, maxSteps }: Spec, own: Options): string[] {
  // The command line knows nothing of the defaults that `maelstromProtocol` was given.
  const defaults: Options =
    maelstromPath(protocol) === undefined ? own : { ...MAELSTROM_DEFAULTS, workload: options.workload! };
  const changed = Object.entries(options).filter(([name, value]) => !sameValue(value, defaults[name]));
  return [
    ...changed.flatMap(([name, value]) =>
      SIZE_OPTIONS.some((size) => size === name)
        ? flag(name, value)
        : flag('set', `${name}=${typeof defaults[name] === 'string' ? value : JSON.stringify(value)}`),
    ),
    ...flag('faults', faults.only && (faults.only.join() || 'none')),
    ...RATE_NAMES.flatMap((name) => flag(name, faults[name])),
    ...flag('delay', faults.delayMs),
    ...flag('duration', faults.durationMs),
    ...flag('shapes', faults.shapes?.join()),
    ...flag('max-steps', maxSteps === DEFAULT_MAX_STEPS ? undefined : maxSteps),
  ];
}

function flag(name: string, value: unknown): string[] {
  if (value === undefined) return [];
  return String(value).startsWith('-') ? [`--${name}=${value}`] : [`--${name}`, String(value)];
}

function program(): string[] {
  const script = process.argv[1] ?? '';
  if (basename(script) === 'squall') return /node_modules/.test(script) ? ['npx', 'squall'] : ['squall'];
  if (/[\\/]dist[\\/]cli[\\/]main\.js$/.test(script) && !/node_modules/.test(script)) {
    const nearby = relative('.', script);
    return ['node', nearby.startsWith('..') ? script : nearby];
  }
  return ['npx', 'squall'];
}

export function quoted(word: string): string {
  if (/^[\w@%+=:,./-]+$/.test(word)) return word;
  if (!/\p{Cc}/u.test(word)) return `'${word.replaceAll("'", `'\\''`)}'`;
  const escaped = (character: string): string =>
    [...Buffer.from(character)].map((byte) => `\\x${byte.toString(16).padStart(2, '0')}`).join('');
  return `$'${word.replace(/[\p{Cc}'\\]/gu, escaped)}'`;
}
