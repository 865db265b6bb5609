/** The functions that have the same arguments in their sync, callback and promise forms. */
import * as contents from './contents.ts';
import { copyFile, cp } from './copy.ts';
import { opendir } from './dir.ts';
import {
  link,
  mkdir,
  mkdtemp,
  readdir,
  readlink,
  realpath,
  rename,
  rm,
  rmdir,
  symlink,
  unlink,
} from './directories.ts';
import {
  access,
  chmod,
  chown,
  fchmod,
  fchown,
  fstat,
  futimes,
  lchown,
  lstat,
  lutimes,
  stat,
  statfs,
  utimes,
} from './metadata.ts';
import type { Operation } from './operation.ts';

export type Start = (...values: unknown[]) => Operation<unknown>;

const {
  appendFile,
  close,
  fdatasync,
  fsync,
  ftruncate,
  open,
  read,
  readFile,
  readv,
  truncate,
  write,
  writeFile,
  writev,
} = contents;

export const ON_PATHS = {
  ...{ access, chmod, chown, lchown, lstat, lutimes, stat, statfs, utimes },
  ...{ link, mkdir, mkdtemp, opendir, readlink, realpath, rename, rm, rmdir, symlink, unlink },
  ...{ appendFile, copyFile, cp, open, readFile, truncate },
  // These two have a last parameter that is not for programs.
  readdir: (path: unknown, options: unknown) => readdir(path, options),
  writeFile: (file: unknown, data: unknown, options: unknown) => writeFile(file, data, options),
} as unknown as Readonly<Record<string, Start>>;

export const ON_DESCRIPTORS = {
  ...{ close, fchmod, fchown, fdatasync, fstat, fsync, ftruncate, futimes, read, readv, write, writev },
} as unknown as Readonly<Record<string, Start>>;
