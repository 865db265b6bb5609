import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkFile } from '../../checkers/check-file.ts';
import { loadChecker } from '../../cli/check/load-checker.ts';
import { ROOT } from '../support/cli.ts';

// Histories that Jepsen's and Porcupine's own tests recorded. They are other people's, so they lie outside the project.
const FOLDER = join(ROOT, '../shared/histories');

test('the public histories get their known verdicts, with the model given and with it inferred', async ({ skip }) => {
  skip(!existsSync(FOLDER), 'the public histories are not at ../shared/histories');
  const rows = readFileSync(join(FOLDER, 'expected.tsv'), 'utf8').trim().split('\n').slice(1);
  expect(rows.length).toBeGreaterThanOrEqual(246);
  for (const row of rows) {
    const [path, kind, initial, expected] = row.split('\t');
    const [model, tuples] = kind.split('/');
    const options = {
      initial: initial === 'unlocked' ? initial : JSON.parse(initial),
      independent: tuples ? true : undefined,
    };
    for (const checker of [await loadChecker(model), undefined]) {
      const { judgement } = await checkFile(join(FOLDER, path), { ...options, checker });
      expect(`${path} ${judgement.verdict}`).toBe(`${path} ${expected}`);
    }
  }
});

test('the public sets, counters and banks get their known verdicts', async ({ skip }) => {
  skip(!existsSync(FOLDER), 'the public histories are not at ../shared/histories');
  const rows = readFileSync(join(FOLDER, 'expected-more.tsv'), 'utf8').trim().split('\n');
  const plain = rows.map((row) => row.split('\t')).filter(([, , consistency]) => consistency === '-');
  expect(plain.length).toBeGreaterThanOrEqual(10);
  for (const [path, model, , expected] of plain) {
    const { judgement } = await checkFile(join(FOLDER, path), { checker: await loadChecker(model) });
    expect(`${path} ${judgement.verdict}`).toBe(`${path} ${expected}`);
  }
});
