/** Where a program is told that its files lie. That is the same on every machine. */
import { existsSync } from 'node:fs';
import { dirname, join, posix, relative, sep } from 'node:path';
import type { ProgramKind } from '../guest/runtime/host.ts';

const SOURCE_FOLDER: Readonly<Record<ProgramKind, string>> = { server: '/app', stdio: '/' };
export const WORKING_DIRECTORY: Readonly<Record<ProgramKind, string>> = { server: '/data', stdio: '/' };
/** A file that is outside the program's folder, such as a hoisted package, has this name for each step up. */
export const ABOVE = '^';

export interface Layout {
  readonly kind: ProgramKind;
  /** The real folder that a server sees at `/app`, and a `stdio` program at `/`. */
  readonly folder: string;
  /** The files and folders in it that are also in the working directory, as relative paths. */
  readonly files: readonly string[];
}

export function virtualPathOf({ kind, folder }: Layout, file: string): string {
  const steps = relative(folder, file).split(sep);
  return posix.join(SOURCE_FOLDER[kind], ...steps.map((step) => (step === '..' ? ABOVE : step)));
}

export function realPathOf({ kind, folder }: Layout, path: string): string | undefined {
  const steps = posix.relative(SOURCE_FOLDER[kind], path).split('/');
  return steps[0] === '..' ? undefined : join(folder, ...steps.map((step) => (step === ABOVE ? '..' : step)));
}

/** A path that climbs from `/app` to a `node_modules` above it comes to this one, however many steps it takes. */
export const HOISTED = '/node_modules';

/** The path of the nearest `node_modules` above the program's folder, which `HOISTED` stands for. */
export function findHoisted(layout: Layout): string | undefined {
  for (let folder = layout.folder; dirname(folder) !== folder; folder = dirname(folder)) {
    const above = join(dirname(folder), 'node_modules');
    if (existsSync(above)) return virtualPathOf(layout, above);
  }
  return undefined;
}
