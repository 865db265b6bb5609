import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CATALOGUE } from '../../protocols/catalogue.ts';
import { isFlaw } from '../../protocols/entry.ts';
import { experimentFor, openSource } from '../../trial/replay-source.ts';
import { replayTrial } from '../../trial/trial.ts';
import { ROOT } from '../support/cli.ts';

describe.each(CATALOGUE.filter(isFlaw))('the known run of $name', ({ name, flawOf, breaks, needs }) => {
  const open = () => openSource(join(ROOT, 'runs/known', `${name}.ndjson`));

  test(`breaks ${breaks}, with every step taken`, async () => {
    const source = open();
    expect(source.header?.protocol).toBe(name);
    expect(source.header?.faults?.only?.includes('torn') ?? false).toBe(needs === 'torn');
    const trial = replayTrial(await experimentFor(source), source.steps);
    expect([trial.skipped, trial.illegal]).toEqual([[], []]);
    expect(trial.violations.map((violation) => violation.property)).toContain(breaks);
  });

  test(`is valid on ${flawOf}, and stays so once the network heals`, async () => {
    const source = open();
    const correct = await experimentFor(source, flawOf);
    for (const steps of [source.steps, [...source.steps, { do: 'settle' as const }]]) {
      expect(replayTrial(correct, steps)).toMatchObject({ verdict: 'valid', violations: [] });
    }
  });
});
