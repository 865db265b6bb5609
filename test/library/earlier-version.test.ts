import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { ROOT } from '../support/cli.ts';
import earlier from './fixtures/every-export.json' with { type: 'json' };

test('a program that uses every export of 0.1.0 still compiles', () => {
  const flags = '--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --target es2022 --types node';
  const args = ['node_modules/typescript/bin/tsc', ...flags.split(' '), 'test/library/fixtures/every-export.ts'];
  expect(spawnSync(process.execPath, args, { cwd: ROOT, encoding: 'utf8' })).toMatchObject({ status: 0, stdout: '' });
});

test('and gets the same results', async () => {
  expect((await import('./fixtures/every-export.ts')).default).toEqual(earlier);
});
