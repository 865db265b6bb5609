/** The functions that make, list, move and remove names. */
import { dirname, join } from 'node:path';
import { creationMode, encoded, type Options, optionsOf, pathText } from './arguments.ts';
import { files, names } from './disk.ts';
import type { Status } from './host.ts';
import { statusOf } from './metadata.ts';
import { absolute, codeOf, type Operation, system } from './operation.ts';
import { Dirent, TYPE } from './stats.ts';

const LETTERS = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789';

export function isDirectory(status: Status | undefined): boolean {
  return status !== undefined && (status.mode & TYPE.MASK) === TYPE.DIRECTORY;
}

/** An error that Node raises itself, in the form of a system's. */
export function nodeError(
  code: string,
  text: string,
  syscall: string,
  errno: string,
  detail: string,
  path: string,
): Error {
  const error = new Error(`${text}: ${syscall} returned ${errno} (${detail}) ${path}`);
  return Object.assign(error, {
    name: 'SystemError',
    code,
    errno: errno === 'EISDIR' ? 21 : errno === 'EEXIST' ? 17 : 22,
    syscall,
    path,
  });
}

export function* mkdir(path: unknown, given?: unknown): Operation<string | undefined> {
  const options = (typeof given === 'object' ? (given ?? {}) : { mode: given }) as Options;
  const [name, mode] = [pathText(path), creationMode(options.mode, 0o777)];
  yield;
  const make = () => (options.recursive ? makeWithParents(name, mode) : void names.mkdir(absolute(name), mode));
  return system('mkdir', make, name);
}

/** Returns the first directory that it made. */
function makeWithParents(path: string, mode: number): string | undefined {
  try {
    names.mkdir(absolute(path), mode);
    return path;
  } catch (error) {
    if (codeOf(error) === 'EEXIST' && isDirectory(statusOf(path, true))) return undefined;
    if (codeOf(error) !== 'ENOENT' || path === '' || dirname(path) === path) throw error;
    const first = makeWithParents(dirname(path), mode);
    if (!isDirectory(statusOf(path, true))) names.mkdir(absolute(path), mode);
    return first ?? path;
  }
}

export function* mkdtemp(prefix: unknown, given?: unknown): Operation<string | Buffer> {
  const [start, options] = [pathText(prefix, 'prefix'), optionsOf(given)];
  yield;
  let name: string;
  do name = start + Array.from({ length: 6 }, () => LETTERS[Math.floor(Math.random() * LETTERS.length)]).join('');
  while (system('mkdtemp', () => statusOf(name, false), `${start}XXXXXX`));
  system('mkdtemp', () => names.mkdir(absolute(name), 0o700), `${start}XXXXXX`);
  return encoded(name, options);
}

export function* readdir(path: unknown, given?: unknown, syscall = 'scandir'): Operation<unknown[]> {
  const [top, options] = [pathText(path), optionsOf(given)];
  yield;
  const found: unknown[] = [];
  const folders = [''];
  for (const folder of folders) {
    const parent = folder ? join(top, folder) : top;
    for (const [name, type] of system(syscall, () => names.list(absolute(parent)), parent)) {
      const relative = folder ? `${folder}/${name}` : name;
      found.push(options.withFileTypes ? new Dirent(encoded(name, options), type, parent) : encoded(relative, options));
      if (options.recursive && type === TYPE.DIRECTORY) folders.push(relative);
    }
  }
  return found;
}

export function* unlink(path: unknown): Operation {
  const name = pathText(path);
  yield;
  system('unlink', () => names.unlink(absolute(name)), name);
}

export function* rmdir(path: unknown, options?: Options): Operation {
  const name = pathText(path);
  yield;
  if (options?.recursive && isDirectory(system('rmdir', () => statusOf(name, false), name))) removeTree(name);
  else system('rmdir', () => names.rmdir(absolute(name)), name);
}

export function* rm(path: unknown, options?: Options): Operation {
  const name = pathText(path);
  yield;
  const status = system(
    'lstat',
    () => (options?.force ? statusOf(name, false) : files.stat(absolute(name), false)),
    name,
  );
  if (!isDirectory(status)) return status && (yield* unlink(name));
  if (!options?.recursive)
    throw nodeError('ERR_FS_EISDIR', 'Path is a directory', 'rm', 'EISDIR', 'is a directory', name);
  removeTree(name);
}

function removeTree(path: string): void {
  for (const [name, type] of system('scandir', () => names.list(absolute(path)), path)) {
    const child = `${path}/${name}`;
    if (type === TYPE.DIRECTORY) removeTree(child);
    else system('unlink', () => names.unlink(absolute(child)), child);
  }
  system('rmdir', () => names.rmdir(absolute(path)), path);
}

export function* rename(oldPath: unknown, newPath: unknown): Operation {
  const [from, to] = [pathText(oldPath, 'oldPath'), pathText(newPath, 'newPath')];
  yield;
  system('rename', () => names.rename(absolute(from), absolute(to)), from, to);
}

export function* link(existingPath: unknown, newPath: unknown): Operation {
  const [from, to] = [pathText(existingPath, 'existingPath'), pathText(newPath, 'newPath')];
  yield;
  system('link', () => names.link(absolute(from), absolute(to)), from, to);
}

export function* symlink(target: unknown, path: unknown): Operation {
  const [text, name] = [pathText(target, 'target'), pathText(path)];
  yield;
  system('symlink', () => names.symlink(text, absolute(name)), text, name);
}

export function* readlink(path: unknown, given?: unknown): Operation<string | Buffer> {
  const [name, options] = [pathText(path), optionsOf(given)];
  yield;
  return encoded(
    system('readlink', () => names.readlink(absolute(name)), name),
    options,
  );
}

export function* realpath(path: unknown, given?: unknown): Operation<string | Buffer> {
  const [name, options] = [pathText(path), optionsOf(given)];
  yield;
  return encoded(
    system('realpath', () => names.realpath(absolute(name || '.')), name),
    options,
  );
}
