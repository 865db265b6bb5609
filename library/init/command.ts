/** What `squall init` does: copies the starter from docs/examples/starter. */
import { lstatSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { causeOf, errorCode, InputError } from '../../history/input-error.ts';
import { makeFolder } from '../../store/run/folder.ts';
import { packagePath } from '../../store/version.ts';

const FILES = ['protocol.ts', 'protocol.test.ts'];

/** Writes a small working protocol and its test into `dir`, both or neither, and returns their paths. */
export function writeStarter(dir: string): string[] {
  const texts = FILES.map((name) => readFileSync(packagePath(join('docs/examples/starter', name))));
  const paths = FILES.map((name) => join(dir, name));
  const written: string[] = [];
  try {
    const taken = paths.find((path) => lstatSync(path, { throwIfNoEntry: false }));
    if (taken) throw new InputError(`${taken} already exists, so nothing was written. Name another folder.`);
    makeFolder(resolve(dir));
    for (const [at, path] of paths.entries()) {
      writeFileSync(path, texts[at]!, { flag: 'wx' });
      written.push(path);
    }
    return paths;
  } catch (error) {
    for (const path of written) rmSync(path);
    if (!errorCode(error)) throw error;
    throw new InputError(`Cannot write in ${dir}: ${causeOf(error)}. Name another folder.`);
  }
}
