/** How saved runs name a user's module, so that it is found again from any folder, and after the project has moved. */
import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { MAELSTROM } from '../maelstrom/adapter.ts';
import type { Adapter } from '../programs/adapter.ts';

/** The prefix of each is a stored name. */
export const ADAPTERS: readonly Adapter[] = [MAELSTROM];

/** Built-in names hold no slash, and do not end as a file's name does. */
export function isPath(source: string): boolean {
  return /[\\/]|\.[a-z]+$/i.test(source);
}

/** A path to show the user: relative to the working directory if it is nearby, and absolute otherwise. */
export function fromHere(path: string, base = '.'): string {
  const file = resolve(base, path);
  const nearby = relative('.', file);
  return nearby.startsWith(`..${sep}..`) ? file : nearby;
}

/** Rewrites the path in a source to be relative to its package root, so that it means the same from any folder. */
export function portableSource(source: string): string {
  const { prefix, path } = partsOf(source);
  if (path === undefined) return source;
  const file = real(path);
  const root = ancestorsOf(dirname(file)).find((folder) => existsSync(join(folder, 'package.json')));
  return prefix + dotted(relative(root ?? dirname(file), file));
}

/** The path of the source's module from `dir`, if it has one. */
export function moduleFrom(dir: string, source: string): string | undefined {
  const { path } = partsOf(source);
  return path === undefined ? undefined : dotted(relative(real(dir), real(path)));
}

/**
 * Finds the module of a source that was stored in `dir`. It tries `module` relative to `dir`, then the source's own
 * path relative to `dir` and each folder above it, then the same from the working directory.
 */
export function locateSource(source: string, dir: string, module?: string): string {
  const { prefix, path } = partsOf(source);
  if (path === undefined) return source;
  const found = [
    ...(typeof module === 'string' ? [resolve(real(dir), module)] : []),
    ...[real(dir), real('.')].flatMap(ancestorsOf).map((folder) => resolve(folder, path)),
  ].find((file) => existsSync(file));
  return found === undefined ? source : prefix + dotted(fromHere(found));
}

export function isMissingModule(source: string): boolean {
  const { path } = partsOf(source);
  return path !== undefined && !existsSync(path);
}

/** A source is a built-in name, the path of a module, or an adapter's prefix and the path of a program. */
export function partsOf(source: string): { adapter: Adapter | undefined; prefix: string; path: string | undefined } {
  const adapter = ADAPTERS.find(({ prefix }) => source.startsWith(prefix));
  const prefix = adapter?.prefix ?? '';
  return { adapter, prefix, path: prefix || isPath(source) ? source.slice(prefix.length) : undefined };
}

function dotted(path: string): string {
  const slashed = path.split(sep).join('/');
  return isAbsolute(path) || slashed.startsWith('../') ? slashed : `./${slashed}`;
}

/** Resolves the symbolic links in a path, which need not exist yet. */
function real(path: string): string {
  const absolute = resolve(path);
  if (existsSync(absolute)) return realpathSync(absolute);
  return dirname(absolute) === absolute ? absolute : join(real(dirname(absolute)), basename(absolute));
}

function ancestorsOf(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...ancestorsOf(dirname(folder))];
}
