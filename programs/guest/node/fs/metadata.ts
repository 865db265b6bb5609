/** The functions that read and set a file's status. */

import { type Attributes, FS, type Status } from '../../runtime/disk-host.ts';
import { descriptor, integer, type Options, parseMode, pathText, timeMs } from './arguments.ts';
import { isDevice } from './contents.ts';
import { files, names } from './disk.ts';
import { absolute, errnoCode, type Operation, system } from './operation.ts';
import { createStats, type Stats } from './stats.ts';

const NO_TIMES = { atimeMs: 0, mtimeMs: 0, ctimeMs: 0, birthtimeMs: 0 };
const PIPE: Status = { ino: 0, mode: FS.S_IFIFO | 0o600, nlink: 1, uid: 1000, gid: 1000, size: 0, ...NO_TIMES };

/** Returns a file's status, or undefined if there is no such file. */
export function tryStat(path: string, follows: boolean): Status | undefined {
  try {
    return files.stat(absolute(path), follows);
  } catch (error) {
    if (errnoCode(error) === 'ENOENT' || errnoCode(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

/** Finds a file's status on behalf of `syscall`. A missing file is an error unless it `mayBeMissing`. */
export function findStatus(syscall: string, path: string, follows: boolean, mayBeMissing: boolean): Status | undefined {
  return system(syscall, () => (mayBeMissing ? tryStat(path, follows) : files.stat(absolute(path), follows)), path);
}

function* statPath(syscall: string, path: unknown, options?: Options): Operation<Stats | undefined> {
  const [name, follows] = [pathText(path), syscall === 'stat'];
  yield;
  const status = findStatus(syscall, name, follows, options?.throwIfNoEntry === false);
  return status && createStats(status, options?.bigint);
}

export const stat = (path: unknown, options?: Options) => statPath('stat', path, options);
export const lstat = (path: unknown, options?: Options) => statPath('lstat', path, options);

export function* fstat(given: unknown, options?: Options): Operation<Stats> {
  const fd = descriptor(given);
  yield;
  return createStats(isDevice(fd) ? PIPE : system('fstat', () => files.stat(fd, true)), options?.bigint);
}

export function* statfs(path: unknown, options?: Options): Operation<object> {
  yield* statPath('stat', path);
  const many = 2 ** 24;
  const fields = { type: 0xef53, bsize: 4096, blocks: many, bfree: many, bavail: many, files: many, ffree: many };
  return options?.bigint ? Object.fromEntries(Object.entries(fields).map(([key, n]) => [key, BigInt(n)])) : fields;
}

export function* access(path: unknown, mode?: unknown): Operation {
  const [name, wanted] = [pathText(path), integer(mode ?? 0, 'mode', 0, 7)];
  yield;
  system('access', () => names.access(absolute(name), wanted), name);
}

export function* exists(path: unknown): Operation<boolean> {
  try {
    yield* access(path);
    return true;
  } catch {
    return false;
  }
}

/** A system call's first letter tells whether it takes a descriptor, or acts on a link itself. */
function* set(syscall: string, file: unknown, attributes: Partial<Attributes>): Operation {
  const target = syscall.startsWith('f') ? descriptor(file) : pathText(file);
  yield;
  if (typeof target === 'number') system(syscall, () => files.setAttributes(target, true, attributes));
  else system(syscall, () => files.setAttributes(absolute(target), !syscall.startsWith('l'), attributes), target);
}

const modeSetter = (syscall: string) => (file: unknown, mode: unknown) => set(syscall, file, { mode: parseMode(mode) });

const timeSetter = (syscall: string) => (file: unknown, atime: unknown, mtime: unknown) =>
  set(syscall, file, { atimeMs: timeMs(atime), mtimeMs: timeMs(mtime) });

const ownerSetter = (syscall: string) => (file: unknown, user: unknown, group: unknown) => {
  const [uid, gid] = [integer(user, 'uid', -1, 2 ** 32 - 1), integer(group, 'gid', -1, 2 ** 32 - 1)];
  return set(syscall, file, { ...(uid >= 0 && { uid }), ...(gid >= 0 && { gid }) });
};

export const [chmod, fchmod] = [modeSetter('chmod'), modeSetter('fchmod')];
export const [utimes, futimes, lutimes] = [timeSetter('utime'), timeSetter('futime'), timeSetter('lutime')];
export const [chown, fchown, lchown] = [ownerSetter('chown'), ownerSetter('fchown'), ownerSetter('lchown')];
