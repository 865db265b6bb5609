/** What the sync, callback and promise forms of `fs` share: the constants, and functions with the same arguments. */

import { FS } from '../../runtime/disk-host.ts';
import * as contents from './contents.ts';
import { copyFile, cp } from './copy.ts';
import { opendir } from './dir.ts';
import * as directories from './directories.ts';
import * as metadata from './metadata.ts';
import type { Operation } from './operation.ts';

export type Start = (...values: unknown[]) => Operation<unknown>;

/** Programs get a copy, so that a change to it cannot reach the functions here. */
export const constants = { ...FS };

const OPERATIONS = { ...contents, ...directories, ...metadata, copyFile, cp, opendir };

function pick(...names: (keyof typeof OPERATIONS)[]): Record<string, Start> {
  return Object.fromEntries(names.map((name) => [name, OPERATIONS[name] as Start]));
}

export const ON_PATHS: Readonly<Record<string, Start>> = {
  ...pick('access', 'chmod', 'chown', 'lchown', 'lstat', 'lutimes', 'stat', 'statfs', 'utimes'),
  ...pick('link', 'mkdir', 'mkdtemp', 'opendir', 'readlink', 'realpath', 'rename', 'rm', 'rmdir', 'symlink', 'unlink'),
  ...pick('appendFile', 'copyFile', 'cp', 'open', 'readFile', 'truncate'),
  // These two have a last parameter that is not for programs.
  readdir: (path, options) => directories.readdir(path, options),
  writeFile: (file, data, options) => contents.writeFile(file, data, options),
};

export const ON_DESCRIPTORS: Readonly<Record<string, Start>> = {
  ...pick('close', 'fchmod', 'fchown', 'fdatasync', 'fstat', 'fsync', 'ftruncate', 'futimes'),
  ...pick('read', 'readv', 'write', 'writev'),
};
