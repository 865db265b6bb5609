/** The flags that several commands share, and the readers that turn their text into values. */
import { existsSync } from 'node:fs';
import type { Argv } from 'yargs';
import { InputError } from '../history/input-error.ts';
import type { Json } from '../history/plain-data.ts';
import { maelstromSource } from '../maelstrom/source.ts';
import { WORKLOAD_NAMES } from '../maelstrom/workloads/names.ts';
import {
  type FaultSettings,
  PARTITION_SHAPES,
  type PartitionShape,
  RATE_NAMES,
  STRATEGY_NAMES,
} from '../nemesis/mix.ts';
import type { Options } from '../sim/api/protocol.ts';
import { FAULT_NAMES, FAULTS, type FaultName, NAMED_ONLY_FAULTS } from '../sim/cluster/faults.ts';
import { isPath } from '../store/module-path.ts';
import { DEFAULT_MAX_STEPS } from '../store/spec.ts';
import { SIZE_OPTIONS } from '../trial/command-line.ts';
import type { Settings } from '../trial/settings.ts';
import { parseDurationMs } from './duration.ts';
import { warn } from './output.ts';

/** Parsed arguments. Values stay as text, so that the readers below can name the flag in their errors. */
export type Flags = Readonly<Record<string, unknown>>;

export function rateHelp(rate: (typeof RATE_NAMES)[number]): string {
  return FAULTS[rate === 'tail' ? 'delay' : rate].rateHelp!;
}

export const JSON_FLAG = { type: 'boolean', describe: 'Print NDJSON and nothing else' } as const;

export function valueFlag(describe: string, group?: string): { type: 'string'; requiresArg: true; describe: string } {
  return { type: 'string', requiresArg: true, describe, ...(group && { group }) };
}

/** An example for --help. The command gets a line of its own, since yargs would wrap it to fit a column. */
export function example(purpose: string, command: string): [string, string] {
  return [`# ${purpose}\n$0 ${command}`, ''];
}

/** Cluster sizes and the protocol's other options. */
export function withOptionFlags<Known>(yargs: Argv<Known>): Argv<Known> {
  const group = 'The cluster ("squall list" shows what each protocol has):';
  for (const size of SIZE_OPTIONS) yargs.option(size, valueFlag(`Number of ${size}`, group));
  yargs.option('set', valueFlag('Any option of the protocol, as name=value; may be repeated', group));
  return withMaelstromFlags(yargs);
}

/** Adds --maelstrom and --workload. If either is given, each path in `protocol` is marked as a Maelstrom program. */
export function withMaelstromFlags<Known>(yargs: Argv<Known>): Argv<Known> {
  const group = 'Maelstrom nodes:';
  yargs.option('maelstrom', { type: 'boolean', describe: 'The path is a Maelstrom node, not a protocol', group });
  yargs.option('workload', valueFlag(`What it serves: ${WORKLOAD_NAMES.join(', ')}`, group));
  return yargs.middleware((flags: Record<string, unknown>) => {
    if (flags.protocol === undefined || (!flags.maelstrom && flags.workload === undefined)) return;
    // A saved run knows its workload.
    if (flags.workload === undefined && flags.run === undefined) {
      throw new InputError(`--maelstrom needs --workload, with one of: ${WORKLOAD_NAMES.join(', ')}.`);
    }
    const { protocol } = flags;
    const name = [protocol]
      .flat()
      .map(String)
      .find((path) => !isPath(path) && !existsSync(path));
    if (name)
      throw new InputError(`--maelstrom and --workload are for a Maelstrom node's file, and ${name} is no file.`);
    flags.protocol = Array.isArray(protocol)
      ? protocol.map(String).map(maelstromSource)
      : maelstromSource(String(protocol));
  });
}

export const FAULTS_HELP = `none, or a list of: all, ${FAULT_NAMES.join(', ')}, and (not in all) ${NAMED_ONLY_FAULTS.join(', ')}`;

/** The flags that shape a seeded trial: the protocol's options, the faults and the step limit. */
export function withSettingFlags<Known>(yargs: Argv<Known>): Argv<Known> {
  const group = 'Faults (each seed draws what is not pinned here; rates are from 0 to 1; a beat is about one timeout):';
  withOptionFlags(yargs);
  yargs.option('faults', valueFlag(FAULTS_HELP, group));
  yargs.option('strategy', valueFlag(`Use this strategy alone, one of: ${STRATEGY_NAMES.join(', ')}`, group));
  yargs.option('delay', valueFlag('Longest ordinary delay of a message, such as 50ms', group));
  for (const rate of RATE_NAMES) yargs.option(rate, valueFlag(rateHelp(rate), group));
  yargs.option('shapes', valueFlag(`Partition shapes, a list of: ${PARTITION_SHAPES.join(', ')}`, group));
  yargs.option('duration', valueFlag('Virtual length of the fault phase, such as 5s', group));
  yargs.option('max-steps', valueFlag(`Steps after which a run stops as unknown [default: ${DEFAULT_MAX_STEPS}]`));
  return yargs;
}

const warned = new Set<string>();

/** The last of several values counts, so that a script can override its own defaults. The user is told, once. */
function lastOf(flag: string, values: readonly unknown[], advice = ''): unknown {
  const last = values.at(-1);
  if (values.some((value) => value !== last) && !warned.has(flag)) {
    warned.add(flag);
    // The value is not shown, since that of --queue may hold a password.
    warn(`${flag} is given more than once, and only its last value counts.${advice}`);
  }
  return last;
}

export function textOf(flags: Flags, name: string, advice?: string): string | undefined {
  const value = lastOf(`--${name}`, [flags[name]].flat(), advice);
  if (value === false) throw new InputError(`--${name} takes a value, so there is no --no-${name}. See --help.`);
  return value === undefined ? undefined : String(value);
}

export function numberOf(flags: Flags, name: string): number | undefined {
  const text = textOf(flags, name);
  if (text === undefined) return undefined;
  const number = text.trim() === '' ? Number.NaN : Number(text.replaceAll('_', ''));
  if (!Number.isFinite(number)) throw new InputError(`--${name} takes a number, not "${text}".`);
  return number;
}

/** A length of time in milliseconds. A bare number counts `bareUnit`. */
export function durationOf(flags: Flags, name: string, bareUnit?: 'ms' | 's'): number | undefined {
  const text = textOf(flags, name);
  return text === undefined ? undefined : parseDurationMs(text, `--${name}`, bareUnit);
}

export function folderOf(flags: Flags): string | undefined {
  const folder = textOf(flags, 'out');
  if (folder === '') throw new InputError('--out is empty. Name a folder.');
  return folder;
}

export function optionsOf(flags: Flags): Options {
  const options = new Map<string, Json>();
  const pairs = [flags.set ?? []].flat().map(String);
  for (const pair of pairs) {
    const at = pair.indexOf('=');
    if (at < 1) throw new InputError(`--set takes name=value, not "${pair}".`);
    const name = pair.slice(0, at);
    const alike = pairs.filter((other) => other.startsWith(`${name}=`));
    const last = String(lastOf(`--set ${name}`, alike, ' "compare" and "soak" run each value.'));
    options.set(name, jsonOrText(last.slice(at + 1)));
  }
  for (const size of SIZE_OPTIONS) {
    const count = numberOf(flags, size);
    if (count === undefined) continue;
    if ((options.get(size) ?? count) !== count)
      throw new InputError(`--${size} and --set ${size}= disagree. Give one.`);
    options.set(size, count);
  }
  if (flags.workload !== undefined) options.set('workload', textOf(flags, 'workload')!);
  return Object.fromEntries(options);
}

export function settingsOf(flags: Flags): Settings {
  return { faults: faultsOf(flags), options: optionsOf(flags), maxSteps: numberOf(flags, 'max-steps') };
}

export function faultsOf(flags: Flags): FaultSettings {
  const only = listOf(flags, 'faults');
  const faults: FaultSettings = {
    only: only?.join() === 'none' ? [] : only && (withAllSpelledOut(only) as FaultName[]),
    ...Object.fromEntries(RATE_NAMES.map((rate) => [rate, numberOf(flags, rate)])),
    delayMs: durationOf(flags, 'delay', 'ms'),
    durationMs: durationOf(flags, 'duration', 'ms'),
    shapes: listOf(flags, 'shapes') as PartitionShape[] | undefined,
    strategy: textOf(flags, 'strategy') as FaultSettings['strategy'],
  };
  const mayPartition =
    faults.partition === undefined ? (faults.only?.includes('partition') ?? true) : faults.partition !== 0;
  if (faults.shapes && !mayPartition) {
    throw new InputError('--shapes has no effect, since partitions are off. Add --partition 0.3, or leave it out.');
  }
  return Object.fromEntries(Object.entries(faults).filter(([, value]) => value !== undefined));
}

function withAllSpelledOut(names: readonly string[]): readonly string[] {
  return names.includes('all') ? [...new Set([...FAULT_NAMES, ...names.filter((name) => name !== 'all')])] : names;
}

export function listOf(flags: Flags, name: string): string[] | undefined {
  return textOf(flags, name, ' List them in one flag, with commas.')
    ?.split(',')
    .map((item) => item.trim());
}

function jsonOrText(text: string): Json {
  try {
    return JSON.parse(text) as Json;
  } catch {
    return text;
  }
}

/** A size such as 500MB or 2GB. A bare number counts megabytes. */
export function megabytesOf(flags: Flags, name: string): number | undefined {
  const text = textOf(flags, name);
  if (text === undefined) return undefined;
  const [, amount, unit] = /^(\d*\.?\d+)\s*(?:([mg])(?:i?b)?)?$/.exec(text.trim().toLowerCase()) ?? [];
  if (Number(amount) > 0) return Number(amount) * (unit === 'g' ? 1024 : 1);
  throw new InputError(`--${name} takes a size above zero, such as 500MB or 2GB, not "${text}".`);
}
