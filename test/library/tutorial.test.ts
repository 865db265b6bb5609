import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadProtocol, testProtocol, testSchedule } from 'squall-sim';
import { expect, test } from 'vitest';
import { ROOT } from '../support/cli.ts';
import { project } from './support.ts';

const EXAMPLE = join(ROOT, 'docs/examples/register');
const PAGE = readFileSync(join(ROOT, 'docs/tutorial.md'), 'utf8');
const FIXED = readFileSync(join(EXAMPLE, 'register.ts'), 'utf8');

function blocks(heading) {
  return [...PAGE.matchAll(/^```(.*)\n([\s\S]*?)^```$/gm)]
    .filter(([, title]) => title === heading)
    .map(([, , code]) => code)
    .join('\n');
}

function load(source) {
  return loadProtocol(join(project({ 'register.ts': source }), 'register.ts'));
}

test('the page and the example hold the same code', () => {
  const side = (without) => blocks('diff register.ts').replace(without, '').replace(/^./gm, '');
  expect(blocks('ts register.ts').replace(side(/^\+.*\n/gm), side(/^-.*\n/gm))).toBe(FIXED);
  for (const file of ['register.test.ts', 'stale-read.test.ts']) {
    expect(blocks(`ts ${file}`)).toBe(readFileSync(join(EXAMPLE, file), 'utf8'));
  }
});

test('the first version is caught by the seeds and by the kept schedule', async () => {
  const register = await load(blocks('ts register.ts'));
  expect(() => testProtocol(register, { seeds: 300 })).toThrow(
    /register breaks linearizability \(seed \d+, shrunk from/,
  );
  expect(() => testSchedule(register, join(EXAMPLE, 'stale-read.ndjson'))).toThrow('breaks linearizability');
});
