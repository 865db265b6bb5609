/** What `squall init` does: copies the starter from docs/examples/starter. */
import { lstatSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { extname, join, resolve } from 'node:path';
import { causeOf, errorCode, InputError } from '../../history/input-error.ts';
import { type Runner, runnerCommand } from '../../library/testing/runner.ts';
import { makeFolder } from '../../store/run/folder.ts';
import { packagePath } from '../../store/version.ts';
import { type Project, projectAround } from './project.ts';

/** Only vitest takes TypeScript as it comes, and jest takes no ES module. */
const TESTS: Readonly<Record<Runner, string>> = {
  vitest: 'protocol.test.ts',
  jest: 'jest.cjs',
  mocha: 'mocha.mjs',
  'node:test': 'node-test.mjs',
};

interface Starter {
  /** The protocol, and then its test. */
  readonly paths: readonly string[];
  readonly testCommand: readonly string[];
}

function testName({ runner, isEsm, jestVersion }: Project): string {
  if (runner !== 'jest') return `protocol.test${extname(TESTS[runner])}`;
  // Before version 30, jest does not look for .cjs files.
  return isEsm && jestVersion >= 30 ? 'protocol.test.cjs' : 'protocol.test.js';
}

/** Writes a small working protocol into `dir`, and a test for the project's runner: both or neither. */
export function writeStarter(dir: string): Starter {
  const project = projectAround(resolve(dir));
  const texts = ['protocol.ts', TESTS[project.runner]].map((name) =>
    readFileSync(packagePath(join('docs/examples/starter', name))),
  );
  const paths = ['protocol.ts', testName(project)].map((name) => join(dir, name));
  const written: string[] = [];
  try {
    const taken = paths.find((path) => lstatSync(path, { throwIfNoEntry: false }));
    if (taken) throw new InputError(`${taken} already exists, so nothing was written. Name another folder.`);
    makeFolder(resolve(dir));
    for (const [at, path] of paths.entries()) {
      writeFileSync(path, texts[at]!, { flag: 'wx' });
      written.push(path);
    }
    return { paths, testCommand: runnerCommand(project.runner, [paths[1]!]) };
  } catch (error) {
    for (const path of written) rmSync(path);
    if (!errorCode(error)) throw error;
    throw new InputError(`Cannot write in ${dir}: ${causeOf(error)}. Name another folder.`);
  }
}
