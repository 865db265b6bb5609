import { expect, test } from 'vitest';
import { check, checkers, defineProtocol, loadProtocol, run, soak } from '../../index.ts';
import { readRunRecord } from '../../store/run/record.ts';
import { createExperiment } from '../../trial/experiment.ts';
import { scratch } from '../support/cli.ts';

test('a plain copy of a protocol is the same protocol, and a changed one is a new one', async () => {
  const paxos = await loadProtocol('paxos');
  expect(createExperiment({ ...paxos })).toMatchObject({ guards: undefined, spec: { protocol: 'paxos' } });
  const changes = [{ name: 'mine' }, { options: { ...paxos.options, acceptors: 5 } }, { build: (o) => paxos.build(o) }];
  for (const change of changes) {
    expect(createExperiment({ ...paxos, ...change }).guards).toBeDefined();
    await expect(soak({ ...paxos, ...change })).rejects.toThrow("give it the module's path");
  }
});

test("a user's kind of violation is kept and stored, unless the property's name implies it", () => {
  const actor = { start: (context) => context.setTimer('once', 10), timer() {} };
  const violations = [
    { property: 'dupes', kind: 'safety', message: 'twice' },
    { property: 'agreement', message: 'apart' },
  ];
  const checker = () => ({ verdict: 'invalid', violations });
  const protocol = defineProtocol({ name: 'one', roles: { nodes: { count: 1, actor } }, checkers: [checker] });
  const out = `${scratch()}/run`;
  expect(run(protocol, { seed: 1, out }).violations).toEqual(violations);
  expect(readRunRecord(out).violations.map(({ kind }) => kind)).toEqual(['safety', 'safety']);
});

test('the results of the public checkers have no kind that a name implies', () => {
  const { history, violations } = run('paxos-two-field', { seed: 8 });
  const judgements = [
    check(history, { model: 'consensus' }),
    checkers.consensusChecker(history),
    checkers.votingChecker(history),
  ];
  for (const violation of [...violations, ...judgements.map((judgement) => judgement.violations[0])]) {
    expect(violation).not.toHaveProperty('kind');
  }
});
