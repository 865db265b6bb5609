import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readHistory, replay, run } from '../../../index.ts';
import { readSchedule } from '../../../store/run/schedule.ts';
import { scratch } from '../../support/cli.ts';

function fileOf(text) {
  const path = join(scratch(), 'schedule.ndjson');
  writeFileSync(path, text);
  return path;
}

const proposal = (levels) =>
  fileOf(`{"do":"request","node":"p1","f":"propose","value":${'['.repeat(levels)}${']'.repeat(levels)}}`);

test('a value may be nested as deeply as in a history, and no deeper', async () => {
  const out = scratch();
  expect(replay('paxos', proposal(100), { out }).verdict).toBe('valid');
  expect((await readHistory(join(out, 'history.ndjson'))).at(-1).f).toBe('propose');
  for (const levels of [101, 50_000]) expect(() => readSchedule(proposal(levels))).toThrow(/line 1: .*100 levels/);
});

test('a line has a limit', () => {
  expect(() => readSchedule(fileOf(`{"do":"heal","note":"${'x'.repeat(2 ** 24)}"}`))).toThrow(/longer than 16 MB/);
});

test('the first line records the fault settings and the assumptions', () => {
  const out = scratch();
  const faults = { only: ['crash'], delayMs: 4 };
  run('paxos', { seed: 1, faults, out });
  const path = join(out, 'schedule.ndjson');
  const assumptions = { faults: ['delay', 'crash'], delayMs: 4 };
  expect(readSchedule(path).header).toMatchObject({ faults, assumptions });
  expect(replay('paxos', path)).toMatchObject({ faults, assumptions, skipped: [], illegal: [] });
  const damaged = fileOf('{"format":"squall-schedule","version":2,"assumptions":{"faults":["gremlin"]}}');
  expect(() => readSchedule(damaged)).toThrow(/"assumptions" must list/);
});
