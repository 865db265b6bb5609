/** `copyFile` and `cp`. Like Node's, they sync nothing. */
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { FS } from '../../runtime/disk-host.ts';
import { integer, pathText } from './arguments.ts';
import { isDirectory, mkdir, nodeError, readdir, readlink, symlink, unlink } from './directories.ts';
import { files } from './disk.ts';
import { findStatus, utimes } from './metadata.ts';
import { absolute, type Operation, system } from './operation.ts';

export interface CopyOptions {
  readonly recursive?: boolean;
  readonly force?: boolean;
  readonly errorOnExist?: boolean;
  readonly dereference?: boolean;
  readonly preserveTimestamps?: boolean;
  readonly verbatimSymlinks?: boolean;
  readonly filter?: (from: string, to: string) => unknown;
}

export function* copyFile(source: unknown, destination: unknown, mode?: unknown): Operation {
  const [from, to] = [pathText(source, 'src'), pathText(destination, 'dest')];
  const exclusive = integer(mode ?? 0, 'mode', 0, 7) & FS.COPYFILE_EXCL ? FS.O_EXCL : 0;
  yield;
  system('copyfile', () => copyNow(absolute(from), absolute(to), exclusive), from, to);
}

function copyNow(from: string, to: string, exclusive: number): void {
  const opened = [files.open(from, 0, 0)];
  try {
    const { size, mode, ino } = files.stat(opened[0]!, true);
    const data = new Uint8Array(size);
    files.read(opened[0]!, data);
    const fd = files.open(to, FS.O_WRONLY | FS.O_CREAT | exclusive, 0);
    opened.push(fd);
    if (files.stat(fd, true).ino === ino) return;
    files.setAttributes(fd, true, { mode: mode & ~FS.S_IFMT });
    files.truncate(fd, 0);
    for (let done = 0; done < size; ) done += files.write(fd, data.subarray(done));
  } finally {
    for (const fd of opened) files.close(fd);
  }
}

export function* cp(source: unknown, destination: unknown, options: CopyOptions = {}): Operation {
  const [from, to] = [pathText(source, 'src'), pathText(destination, 'dest')];
  yield;
  if (`${resolve(to)}/`.startsWith(`${resolve(from)}/`)) {
    const isSame = resolve(to) === resolve(from);
    const detail = isSame ? 'src and dest cannot be the same' : `cannot copy ${from} to a subdirectory of self ${to}`;
    throw nodeError('cp', 'EINVAL', detail, to);
  }
  yield* copyTree(from, to, options);
}

function* isWanted(from: string, to: string, { filter }: CopyOptions): Operation<boolean> {
  if (!filter) return true;
  const answer = filter(from, to);
  if (!(answer instanceof Promise)) return Boolean(answer);
  let outcome: (() => unknown) | undefined;
  answer.then(
    (value) => (outcome = () => value),
    (error) =>
      (outcome = () => {
        throw error;
      }),
  );
  while (!outcome) yield;
  return Boolean(outcome());
}

function* copyTree(from: string, to: string, options: CopyOptions): Operation {
  if (!(yield* isWanted(from, to, options))) return;
  const status = findStatus('lstat', from, options.dereference === true, false)!;
  const old = findStatus('lstat', to, false, true);
  if (isDirectory(status)) {
    if (!options.recursive) throw nodeError('cp', 'EISDIR', `${from} is a directory (not copied)`, from);
    yield* mkdir(to, { recursive: true, mode: status.mode });
    for (const name of (yield* readdir(from)) as string[]) yield* copyTree(join(from, name), join(to, name), options);
    return;
  }
  if (old && options.force === false) {
    if (!options.errorOnExist) return;
    throw nodeError('cp', 'EEXIST', `${to} already exists`, to);
  }
  yield* old ? unlink(to) : mkdir(dirname(to), { recursive: true });
  if ((status.mode & FS.S_IFMT) === FS.S_IFLNK) {
    const target = (yield* readlink(from)) as string;
    return yield* symlink(options.verbatimSymlinks || isAbsolute(target) ? target : resolve(dirname(from), target), to);
  }
  yield* copyFile(from, to);
  if (options.preserveTimestamps) yield* utimes(to, status.atimeMs / 1000, status.mtimeMs / 1000);
}
