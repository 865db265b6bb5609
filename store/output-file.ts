// Writes a single file that the user named with a flag, such as --report, without overwriting an unrelated file.
import { closeSync, openSync, readSync, statSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { causeOf, errorCode, InputError } from '../history/input-error.ts';
import { makeFolder } from './run/folder.ts';

const HEAD_BYTES = 256;

export interface OutputFormat {
  readonly extension: string;
  /** Text near the start of every such file that Squall writes. */
  readonly signature: string;
}

/**
 * Refuses a path that holds some other kind of file. A flag that is given no value takes the next argument, so
 * `--report a.edn b.edn` would otherwise destroy a history.
 */
export function checkOutputPath(flag: string, path: string, { extension, signature }: OutputFormat): void {
  if (path === '') throw new InputError(`${flag} is empty. Name a file.`);
  writing(flag, path, () => {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats?.isDirectory()) throw new InputError(`${path} is a folder. Give ${flag} the name of a file.`);
    if (!stats?.isFile() || stats.size === 0 || path.toLowerCase().endsWith(extension)) return;
    if (readHead(path).includes(signature)) return;
    throw new InputError(`${flag} would overwrite ${path}. Name a new file, or one that ends in ${extension}.`);
  });
}

export function writeOutput(flag: string, path: string, text: string): void {
  writing(flag, path, () => {
    makeFolder(dirname(resolve(path)));
    writeFileSync(path, text);
  });
}

function writing(flag: string, path: string, act: () => void): void {
  try {
    act();
  } catch (error) {
    if (!errorCode(error)) throw error;
    throw new InputError(`Cannot write ${path}: ${causeOf(error)}. Choose another file with ${flag}.`);
  }
}

function readHead(path: string): string {
  const descriptor = openSync(path, 'r');
  try {
    const head = Buffer.alloc(HEAD_BYTES);
    return head.toString('utf8', 0, readSync(descriptor, head));
  } finally {
    closeSync(descriptor);
  }
}
