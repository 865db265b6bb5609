// Builds the shell commands that Squall prints, such as the one that runs a failing seed again.
import { basename, relative } from 'node:path';
import { type Json, sameValue } from '../history/plain-data.ts';
import { RATE_NAMES } from '../nemesis/mix.ts';
import type { Options } from '../sim/api/protocol.ts';
import { partsOf } from '../store/module-path.ts';
import { DEFAULT_MAX_STEPS, type Spec } from '../store/spec.ts';

/** Options that have a flag of their own. Any other is given with --set. */
export const SIZE_OPTIONS = ['nodes', 'acceptors', 'proposers', 'learners', 'clients'] as const;

/** What a terminal would not show as it is, so that a printed command must spell it out. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** The command that runs one seed again. `defaults` are the protocol's own options, which need no flag. */
export function runCommand(spec: Spec, defaults: Options, seed: string): string {
  return squallCommand(['run', ...protocolWords(spec), ...flag('seed', seed), ...settingFlags(spec, defaults)]);
}

function protocolWords({ protocol, options }: Spec): string[] {
  const { adapter, path = protocol } = partsOf(protocol);
  return [pathWord(path), ...(adapter?.flags(options) ?? [])];
}

/** A path that begins with a dash would be read as a flag. */
function pathWord(path: string): string {
  return path.startsWith('-') ? `./${path}` : path;
}

/** A command line that a POSIX shell reads back as exactly `words`, calling Squall the way this process was called. */
export function squallCommand(words: readonly string[]): string {
  return [...program(), ...words].map(quoted).join(' ');
}

function settingFlags(spec: Spec, own: Options): string[] {
  const { protocol, options } = spec;
  // The command line knows nothing of the defaults that a caller gave an adapter's protocol.
  const defaults = partsOf(protocol).adapter?.defaults(options) ?? own;
  const changed = Object.entries(options).filter(([name, value]) => !sameValue(value, defaults[name]));
  return [
    ...changed.flatMap(([name, value]) =>
      SIZE_OPTIONS.some((size) => size === name) && Number.isFinite(value)
        ? flag(name, value)
        : flag('set', `${name}=${optionText(value)}`),
    ),
    ...faultFlags(spec),
  ];
}

/** The flags that give a spec's faults and its step limit. */
export function faultFlags({ faults, maxSteps }: Spec): string[] {
  return [
    ...flag('faults', faults.only && (faults.only.join() || 'none')),
    ...flag('strategy', faults.strategy),
    ...RATE_NAMES.flatMap((name) => flag(name, faults[name])),
    ...flag('delay', faults.delayMs),
    ...flag('duration', faults.durationMs),
    ...flag('shapes', faults.shapes?.join()),
    ...flag('max-steps', maxSteps === DEFAULT_MAX_STEPS ? undefined : maxSteps),
  ];
}

/** What --set reads back as `value`. It tries JSON first, so only a string that is not JSON may go without quotes. */
function optionText(value: Json): string {
  if (typeof value === 'string' && value.search(UNPRINTABLE) < 0 && !isJson(value)) return value;
  if (value === Infinity || value === -Infinity) return String(value).replace('Infinity', '1e999');
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value).replace(UNPRINTABLE, escaped);
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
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
    return ['node', nearby.startsWith('..') ? script : pathWord(nearby)];
  }
  return ['npx', 'squall'];
}

/** One word for any POSIX shell, in printable characters on one line. Dash has no `$'…'`, so `printf` makes the others. */
export function quoted(word: string): string {
  if (/^[\w@%+=:,./-]+$/.test(word)) return word;
  if (word.search(UNPRINTABLE) < 0) return `'${word.replaceAll("'", `'\\''`)}'`;
  const octal = (character: string): string =>
    [...Buffer.from(character)].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');
  const body = word.replace(/\n+$/, '');
  const format = body.replace(/^-|['\\%]/g, octal).replace(UNPRINTABLE, octal);
  // A command substitution loses its last newlines. The shell has one to spare, after the space and tab in IFS.
  return `"$(printf '${format}')${`\${IFS#??}`.repeat(word.length - body.length)}"`;
}
