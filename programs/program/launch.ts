/** Checks what `program()` was given, and works out each node's arguments and environment from it. */
import { existsSync, realpathSync } from 'node:fs';
import { join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { causeOf, InputError } from '../../history/input-error.ts';
import { isRecord, show } from '../../history/plain-data.ts';
import { checkKeys } from '../../history/unknown-keys.ts';
import type { Context } from '../../sim/api/actor.ts';
import { readGivenFiles } from '../disk/given-files.ts';
import type { Launch } from '../host/hosted-process.ts';
import type { Program } from '../host/program.ts';
import type { Placement, ProgramOptions } from './options.ts';

const LONGEST_GRACE_MS = 86_400_000;
const SCALARS = ['string', 'number', 'boolean'];

export function checkProgramOptions(options: ProgramOptions): void {
  if (!isRecord(options as unknown)) throw wrong('The options of program()', 'an object', options);
  checkKeys<ProgramOptions>('program()', options, {
    args: () => true,
    env: () => true,
    alias: () => true,
    files: () => true,
    next: () => true,
    graceMs: () => true,
    restart: () => true,
  });
  const { next = {}, graceMs = 1, restart = false } = options;
  if (!isRecord(next as unknown) || 'href' in next)
    throw wrong('The "next" of program()', 'an object such as { file, args, env }', next);
  checkKeys<typeof next>('The "next" of program()', next, { file: () => true, args: () => true, env: () => true });
  for (const { args, env } of [options, next]) {
    if (typeof args !== 'function') checkedArgs(args ?? []);
    if (typeof env !== 'function') checkedEnv(env ?? {});
  }
  if (!Number.isInteger(graceMs) || graceMs < 1 || graceMs > LONGEST_GRACE_MS) {
    throw wrong('The "graceMs" of program()', 'a whole number of milliseconds from 1 to 86,400,000', graceMs);
  }
  if (typeof restart !== 'boolean') throw wrong('The "restart" of program()', 'true or false', restart);
  if (!isRecord(options.alias ?? {})) throw wrong('The "alias" of program()', 'an object', options.alias);
}

export function parsePath(file: unknown, subject = 'The file of program()'): string {
  const text = isRecord(file) ? file.href : file;
  if (typeof text !== 'string') throw wrong(subject, 'a path or a file: URL', file);
  return text.startsWith('file:') ? fileURLToPath(text) : text;
}

/** Maps the name of each aliased package to the real path of the file that replaces it. */
export function resolveAliases({ alias = {} }: ProgramOptions): Record<string, string> {
  const entries = Object.entries(alias).map(([name, target]) => {
    const path = parsePath(target, `The alias for ${show(name)}`);
    if (existsSync(path)) return [name, realpathSync(path)];
    throw new InputError(`There is no file ${path}, the alias for ${show(name)}. Check the path.`);
  });
  return Object.fromEntries(entries);
}

/** The option `files`, as plain paths from the program's package. */
export function parseFiles({ files = [] }: ProgramOptions): string[] {
  if (!Array.isArray(files) || files.some((one) => typeof one !== 'string')) {
    throw wrong('The "files" of program()', 'a list of paths', files);
  }
  return files.map((given: string) => {
    const path = posix.normalize(given).replace(/\/$/, '');
    if (!/^(\/|\.?$|\.\.(\/|$))/.test(path)) return path;
    throw wrong('Each of the "files" of program()', "a relative path to something inside the program's package", given);
  });
}

export function checkFiles(program: Program): void {
  const absent = program.files.find((path) => !existsSync(join(program.folder, path)));
  if (absent) {
    throw new InputError(
      `There is no ${absent} in ${program.folder}, the package of ${program.path}. Check the "files" of program().`,
    );
  }
  try {
    readGivenFiles(program);
  } catch (error) {
    throw new InputError(`Cannot read the "files" of ${program.path}: ${causeOf(error)}.`);
  }
}

export function createLaunch(program: Program, options: ProgramOptions, context: Context): Launch {
  const { args = [], env = {}, restart: restarts } = options;
  const placement: Placement = { self: context.self, index: context.index, nodes: (role) => [...context.nodes(role)] };
  const given = (name: string, option: unknown): unknown => {
    try {
      return typeof option === 'function' ? option(placement) : option;
    } catch (error) {
      throw new InputError(`The "${name}" of ${program.path} failed for ${context.self}: ${causeOf(error)}`);
    }
  };
  return { program, restarts, args: checkedArgs(given('args', args)), env: checkedEnv(given('env', env)) };
}

function checkedArgs(args: unknown): string[] {
  if (Array.isArray(args) && args.every((arg) => SCALARS.includes(typeof arg))) return args.map(String);
  throw wrong('The "args" of program()', 'a list of strings', args);
}

function checkedEnv(env: unknown): Record<string, string> {
  if (!isRecord(env) || 'then' in env) throw wrong('The "env" of program()', 'an object of strings', env);
  const variables = Object.entries(env).filter(([, value]) => value !== undefined);
  for (const [name, value] of variables) {
    if (!SCALARS.includes(typeof value))
      throw wrong(`The variable ${name} in the "env" of program()`, 'a string', value);
  }
  return Object.fromEntries(variables.map(([name, value]) => [name, String(value)]));
}

function wrong(subject: string, wanted: string, given: unknown): InputError {
  return new InputError(`${subject} must be ${wanted}, not ${show(given)}.`);
}
