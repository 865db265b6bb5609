/** The functions that read and set a file's status. */
import { descriptor, integer, modeOf, type Options, pathText, timeMs } from './arguments.ts';
import { isDevice } from './contents.ts';
import { files, names } from './disk.ts';
import type { Attributes, Status } from './host.ts';
import { absolute, codeOf, type Operation, system } from './operation.ts';
import { type Stats, statsOf, TYPE } from './stats.ts';

const NO_TIMES = { atimeMs: 0, mtimeMs: 0, ctimeMs: 0, birthtimeMs: 0 };
const PIPE: Status = { ino: 0, mode: TYPE.PIPE | 0o600, nlink: 1, uid: 1000, gid: 1000, size: 0, ...NO_TIMES };

/** Undefined if there is no such file. */
export function statusOf(path: string, follows: boolean): Status | undefined {
  try {
    return files.stat(absolute(path), follows);
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

function* statPath(syscall: string, path: unknown, options?: Options): Operation<Stats | undefined> {
  const [name, follows] = [pathText(path), syscall === 'stat'];
  yield;
  const find = () =>
    options?.throwIfNoEntry === false ? statusOf(name, follows) : files.stat(absolute(name), follows);
  const status = system(syscall, find, name);
  return status && statsOf(status, options?.bigint);
}

export const stat = (path: unknown, options?: Options) => statPath('stat', path, options);
export const lstat = (path: unknown, options?: Options) => statPath('lstat', path, options);

export function* fstat(given: unknown, options?: Options): Operation<Stats> {
  const fd = descriptor(given);
  yield;
  return statsOf(isDevice(fd) ? PIPE : system('fstat', () => files.stat(fd, true)), options?.bigint);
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

const modeSetter = (syscall: string) => (file: unknown, mode: unknown) => set(syscall, file, { mode: modeOf(mode) });

const timeSetter = (syscall: string) => (file: unknown, atime: unknown, mtime: unknown) =>
  set(syscall, file, { atimeMs: timeMs(atime), mtimeMs: timeMs(mtime) });

const ownerSetter = (syscall: string) => (file: unknown, user: unknown, group: unknown) => {
  const [uid, gid] = [integer(user, 'uid', -1, 2 ** 32 - 1), integer(group, 'gid', -1, 2 ** 32 - 1)];
  return set(syscall, file, { ...(uid >= 0 && { uid }), ...(gid >= 0 && { gid }) });
};

export const [chmod, fchmod] = [modeSetter('chmod'), modeSetter('fchmod')];
export const [utimes, futimes, lutimes] = [timeSetter('utime'), timeSetter('futime'), timeSetter('lutime')];
export const [chown, fchown, lchown] = [ownerSetter('chown'), ownerSetter('fchown'), ownerSetter('lchown')];
