/** The option `files`: what each node's working directory has from the start. */
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join, posix } from 'node:path';
import { WORKING_DIRECTORY } from '../host/layout.ts';
import { notify } from '../host/notices.ts';
import type { Program } from '../host/program.ts';
import { Directory, File, type Inode } from './inodes.ts';

/** The files by their relative paths. A folder has no bytes, and comes before what it holds. */
type Tree = ReadonlyMap<string, Uint8Array | undefined>;

const MOST_REMEMBERED = 1000;

const trees = new WeakMap<Program, Tree>();
const missed = new WeakMap<Program, Set<string>>();

/** The files are read once, so that every run has the same ones. */
export function readGivenFiles(program: Program): Tree {
  if (trees.has(program)) return trees.get(program)!;
  const tree = new Map<string, Uint8Array | undefined>();
  const add = (path: string): void => {
    const real = join(program.folder, path);
    const isFolder = statSync(real).isDirectory();
    tree.set(path, isFolder ? undefined : readFileSync(real));
    for (const name of isFolder ? readdirSync(real).sort() : []) add(`${path}/${name}`);
  };
  for (const path of program.files) {
    for (const { index } of path.matchAll(/\//g)) tree.set(path.slice(0, index), undefined);
    add(path);
  }
  trees.set(program, tree);
  return tree;
}

export function givenFilePaths(program: Program): string[] {
  return [...readGivenFiles(program)].flatMap(([path, data]) => (data ? join(program.folder, path) : []));
}

/** Puts the files in a node's working directory, as if they had been synced. */
export function copyGivenFiles(program: Program, top: Directory, nextIno: () => number, nowMs: number): void {
  const folders = new Map([['.', top]]);
  for (const [path, data] of readGivenFiles(program)) {
    const inode: Inode = data ? new File(nextIno(), 0o644, nowMs) : new Directory(nextIno(), 0o755, nowMs);
    if (inode instanceof Directory) folders.set(path, inode);
    else for (const bytes of [(inode as File).contents, (inode as File).durable]) bytes.write(0, data!);
    const folder = folders.get(posix.dirname(path))!;
    folder.set(posix.basename(path), inode);
    folder.durable.set(posix.basename(path), inode);
  }
}

/** Tells the user of the option, if the package has a path that the program did not find in its working directory. */
export function hintAtFiles(program: Program, path: string): void {
  const seen = missed.get(program) ?? new Set<string>();
  missed.set(program, seen);
  // Most paths are told apart by their first name, without asking the real disk again.
  const [first = ''] = posix.relative(WORKING_DIRECTORY.server, path).split('/');
  if (seen.has(first) || ['', '..', 'node_modules', ...program.files].includes(first)) return;
  const relative = posix.relative(WORKING_DIRECTORY.server, path);
  if (!existsSync(join(program.folder, first))) return void (seen.size < MOST_REMEMBERED && seen.add(first));
  if (readGivenFiles(program).has(relative) || !existsSync(join(program.folder, relative))) return;
  seen.add(first);
  const option = `files: [${[...program.files, relative].map((one) => `'${one}'`).join(', ')}]`;
  notify(
    `${program.path} did not find ${relative} in its working directory, though its package has it. To put it there, give program() the option ${option}.`,
  );
}
