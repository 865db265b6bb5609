/** The functions that make, list, move and remove names. */
import { dirname, join } from 'node:path';
import { FS, type Status } from '../../runtime/disk-host.ts';
import { creationMode, encoded, type Options, parseOptions, pathText, wrongArgument } from './arguments.ts';
import { names } from './disk.ts';
import { findStatus, tryStat } from './metadata.ts';
import { absolute, errnoCode, type Operation, system } from './operation.ts';
import { Dirent } from './stats.ts';

const LETTERS = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789';

let hasWarned = false;

export function isDirectory(status: Status | undefined): boolean {
  return status !== undefined && (status.mode & FS.S_IFMT) === FS.S_IFDIR;
}

const NODE_ERRORS = {
  EEXIST: { errno: 17, code: 'ERR_FS_CP_EEXIST', text: 'Target already exists' },
  EISDIR: { errno: 21, code: 'ERR_FS_EISDIR', text: 'Path is a directory' },
  EINVAL: { errno: 22, code: 'ERR_FS_CP_EINVAL', text: 'Invalid src or dest' },
};

/** Makes one of the errors that Node raises itself, in the form of a failed system call. */
export function nodeError(syscall: string, kind: keyof typeof NODE_ERRORS, detail: string, path: string): Error {
  const { errno, code, text } = NODE_ERRORS[kind];
  const error = new Error(`${text}: ${syscall} returned ${kind} (${detail}) ${path}`);
  return Object.assign(error, { name: 'SystemError', code, errno, syscall, path });
}

export function* mkdir(path: unknown, given?: unknown): Operation<string | undefined> {
  const options = (typeof given === 'object' ? (given ?? {}) : { mode: given }) as Options;
  const [name, mode] = [pathText(path), creationMode(options.mode, 0o777)];
  if (typeof (options.recursive ?? false) !== 'boolean' || options.recursive === null) {
    throw wrongArgument('options.recursive', 'of type boolean', options.recursive);
  }
  yield;
  const make = () => (options.recursive ? makeWithParents(name, mode) : void names.mkdir(absolute(name), mode));
  return system('mkdir', make, name);
}

/** Makes a directory and its missing parents, and returns the first that it made. */
function makeWithParents(path: string, mode: number): string | undefined {
  try {
    names.mkdir(absolute(path), mode);
    return path;
  } catch (error) {
    if (errnoCode(error) === 'EEXIST' && isDirectory(tryStat(path, true))) return undefined;
    if (errnoCode(error) !== 'ENOENT' || path === '' || dirname(path) === path) throw error;
    const first = makeWithParents(dirname(path), mode);
    if (!isDirectory(tryStat(path, true))) names.mkdir(absolute(path), mode);
    return first ?? path;
  }
}

export function* mkdtemp(prefix: unknown, given?: unknown): Operation<string | Buffer> {
  const [start, options] = [pathText(prefix, 'prefix'), parseOptions(given)];
  yield;
  let name: string;
  do name = start + Array.from({ length: 6 }, () => LETTERS[Math.floor(Math.random() * LETTERS.length)]).join('');
  while (system('mkdtemp', () => tryStat(name, false), `${start}XXXXXX`));
  system('mkdtemp', () => names.mkdir(absolute(name), 0o700), `${start}XXXXXX`);
  return encoded(name, options);
}

export function* readdir(path: unknown, given?: unknown, syscall = 'scandir'): Operation<unknown[]> {
  const [top, options] = [pathText(path), parseOptions(given)];
  yield;
  const found: unknown[] = [];
  const folders = [''];
  for (const folder of folders) {
    const parent = folder ? join(top, folder) : top;
    for (const [name, type] of system(syscall, () => names.list(absolute(parent)), parent)) {
      const relative = folder ? `${folder}/${name}` : name;
      found.push(options.withFileTypes ? new Dirent(encoded(name, options), type, parent) : encoded(relative, options));
      if (options.recursive && type === FS.S_IFDIR) folders.push(relative);
    }
  }
  return found;
}

export function* unlink(path: unknown): Operation {
  const name = pathText(path);
  yield;
  system('unlink', () => names.unlink(absolute(name)), name);
}

const RMDIR_WARNING =
  'In future versions of Node.js, fs.rmdir(path, { recursive: true }) will be removed. ' +
  'Use fs.rm(path, { recursive: true }) instead';

const warnOfRecursiveRmdir = (): void => {
  if (!hasWarned) process.emitWarning(RMDIR_WARNING, 'DeprecationWarning', 'DEP0147');
  hasWarned = true;
};

export function* rmdir(path: unknown, options?: Options): Operation {
  const name = pathText(path);
  if (options?.recursive) warnOfRecursiveRmdir();
  yield;
  if (options?.recursive && isDirectory(findStatus('rmdir', name, false, true))) removeTree(name);
  else system('rmdir', () => names.rmdir(absolute(name)), name);
}

export function* rm(path: unknown, options?: Options): Operation {
  const name = pathText(path);
  yield;
  const status = findStatus('lstat', name, false, Boolean(options?.force));
  if (!isDirectory(status)) return status && (yield* unlink(name));
  if (!options?.recursive) throw nodeError('rm', 'EISDIR', 'is a directory', name);
  removeTree(name);
}

function removeTree(path: string): void {
  for (const [name, type] of system('scandir', () => names.list(absolute(path)), path)) {
    const child = `${path}/${name}`;
    if (type === FS.S_IFDIR) removeTree(child);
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
  const [name, options] = [pathText(path), parseOptions(given)];
  yield;
  const target = system('readlink', () => names.readlink(absolute(name)), name);
  return encoded(target, options);
}

export function* realpath(path: unknown, given?: unknown): Operation<string | Buffer> {
  const [name, options] = [pathText(path), parseOptions(given)];
  yield;
  const target = system('realpath', () => names.realpath(absolute(name || '.')), name);
  return encoded(target, options);
}
