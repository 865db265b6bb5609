import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readHistory } from '../../index.ts';
import { scratch } from '../support/cli.ts';

test.each([
  ['limit of 1000 digits', '9'.repeat(1001)],
  ['a map has a key without a value', '{:a}'],
  ['the line ends in the middle of its value', '[1 2'],
])('a bad value at the end of a log line is named: %s', async (cause, value) => {
  const file = join(scratch(), 'history.txt');
  writeFileSync(file, `0 :invoke :write ${value}\n0 :ok :write 1\n`);
  await expect(readHistory(file)).rejects.toThrow(cause);
});
