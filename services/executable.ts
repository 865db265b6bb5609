/** Finds the programs that are installed on the machine. */
import { spawnSync } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { causeOf, InputError } from '../history/input-error.ts';

/** The first of `names` in the first folder that has one, of those on PATH and then of `elsewhere`. */
export function findExecutable(names: readonly string[], elsewhere: readonly string[] = []): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter).filter(Boolean), ...elsewhere];
  return folders.flatMap((folder) => names.map((name) => resolve(folder, name))).find(isExecutable);
}

export function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** What a server prints for `--version`. */
export function versionOutputOf(executable: string): string {
  const { status, stdout, stderr, error } = spawnSync(executable, ['--version'], { encoding: 'utf8', timeout: 30_000 });
  if (status === 0) return stdout;
  throw new InputError(
    `${executable} --version failed: ${error ? causeOf(error) : stderr.trim() || `status ${status}`}.`,
  );
}
