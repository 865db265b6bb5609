import { spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { writeStarter } from '../../cli/init/copy-starter.ts';
import { currentTestCommand } from '../../library/testing/runner.ts';
import { project } from '../library/support.ts';
import { ROOT } from '../support/cli.ts';

test.each([
  [{ devDependencies: { vitest: '4' } }, 'protocol.test.ts', 'npx vitest run'],
  [{ devDependencies: { jest: '30' } }, 'protocol.test.js', 'npx jest'],
  [{ type: 'module', devDependencies: { jest: '30' } }, 'protocol.test.cjs', 'npx jest'],
  [{ scripts: { test: 'mocha' }, devDependencies: { jest: '30' } }, 'protocol.test.mjs', 'npx mocha'],
  [{}, 'protocol.test.mjs', 'node --test'],
])('init in a project with %j writes %s', (manifest, name, command) => {
  const { paths, testCommand } = writeStarter(join(project({ 'package.json': JSON.stringify(manifest) }), 'test/sim'));
  expect(basename(paths[1])).toBe(name);
  expect(testCommand.join(' ')).toBe(`${command} ${paths[1]}`);
});

test('the test for node:test passes as it is written', () => {
  const folder = project({ 'package.json': '{}', 'node_modules/.keep': '' });
  symlinkSync(ROOT, join(folder, 'node_modules/squall-sim'), 'junction');
  const [, ...words] = writeStarter(folder).testCommand;
  const { status, stdout } = spawnSync(process.execPath, words, { encoding: 'utf8' });
  expect(stdout).toContain('pass 2');
  expect(status).toBe(0);
});

test.each([
  [['/p/node_modules/.bin/mocha', 'a.mjs'], {}, 'npx mocha a.mjs'],
  [['a.ts'], { NODE_TEST_CONTEXT: 'child' }, 'node --test --import tsx a.ts'],
  [['child.js'], { JEST_WORKER_ID: '1' }, 'npx jest'],
  [['mine.js'], {}, undefined],
])('a test started as %j with %j is repeated by %s', (words, env, command) => {
  expect(currentTestCommand({ argv: ['node', ...words], env, execArgv: ['--import', 'tsx'] })?.join(' ')).toBe(command);
});
