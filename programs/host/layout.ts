/** Where a program is told that its files lie. That is the same on every machine. */
import { existsSync } from 'node:fs';
import { basename, dirname, join, posix, relative, sep } from 'node:path';
import type { ProgramKind } from '../guest/runtime/host.ts';

const SOURCE_FOLDER = '/app';
export const WORKING_DIRECTORY: Readonly<Record<ProgramKind, string>> = { server: '/data', stdio: '/' };

/** The nearest folder above a file that has a package.json, or else the file's own. */
export function findPackageFolder(file: string): string {
  for (let folder = dirname(file); ; folder = dirname(folder)) {
    if (existsSync(join(folder, 'package.json'))) return folder;
    if (dirname(folder) === folder) return dirname(file);
  }
}

/** A server's file that is outside its folder, such as a hoisted package, has `/app/^` for each step up. */
export function virtualPathOf({ kind, folder }: { kind: ProgramKind; folder: string }, file: string): string {
  if (kind === 'stdio') return `/${basename(file)}`;
  const steps = relative(folder, file).split(sep);
  return posix.join(SOURCE_FOLDER, ...steps.map((step) => (step === '..' ? '^' : step)));
}

export function realPathOf(folder: string, path: string): string | undefined {
  const steps = posix.relative(SOURCE_FOLDER, path).split('/');
  return steps[0] === '..' ? undefined : join(folder, ...steps.map((step) => (step === '^' ? '..' : step)));
}
