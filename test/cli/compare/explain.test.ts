import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { explainFailure } from '../../../cli/compare/explain.ts';
import { scratch } from '../../support/cli.ts';
import { builtIn, failingSeed } from '../../support/failures.ts';

function explain(flaw) {
  const failing = builtIn(flaw);
  const dir = join(scratch(), 'run');
  return explainFailure(failing, failingSeed(failing, 'agreement'), builtIn('paxos-three-field'), dir);
}

test('a failure is explained on one screen, with both protocols in its report', () => {
  const { saved, lines } = explain('paxos-two-field');
  const report = join(saved.dir, 'report.html');
  expect(lines.length).toBeLessThanOrEqual(36);
  expect(lines.slice(0, -1).filter((line) => line.length > 110)).toEqual([]);
  expect(lines.join('\n')).toMatch(/breaks agreement.*first differ at step \d+, where p\d gets promise/s);
  expect(lines.slice(-2)).toEqual(['  paxos-three-field  ignores it', `Report: ${report}`]);
  expect(saved.record.origin).toBe('shrink');
  expect(readFileSync(report, 'utf8')).toContain('paxos-three-field');
});

test('the other protocol follows the schedule in a cluster of the same size', () => {
  expect(explain('paxos-three-field+half-quorum').lines.join('\n')).toMatch(/where p\d gets promise/);
});
