import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { optionSetsOf } from '../../../cli/option-sets.ts';
import { loadProtocolsUnderTest } from '../../../search/soak/protocol-under-test.ts';
import { loadVariants } from '../../../search/soak/variants.ts';
import { scratch, squall } from '../../support/cli.ts';
import { PATIENCE_MS } from './support.ts';

vi.setConfig({ testTimeout: PATIENCE_MS });

test('compare sets the bug beside its fix, with a command that repeats it and its story', () => {
  const cwd = scratch();
  const args = ['compare', 'paxos-two-field', 'paxos-three-field', '--seeds=800', '--workers=1', '--out=kept'];
  const { status, stdout } = squall(args, { cwd });
  expect(status).toBe(0);
  expect(stdout).toMatch(/^ {2}agreement +\d+ = [\d.]+% \([\d.]+% to [\d.]+%\) +0 \(under 0\.37%\)$/m);
  expect(stdout).toMatch(/breaks agreement[\s\S]*The two first differ/);
  expect(existsSync(join(cwd, /^Report: (kept.*)$/m.exec(stdout)[1]))).toBe(true);
  const repeated = squall([.../^Repeat agreement: .* (run .*)$/m.exec(stdout)[1].split(' '), '--json']);
  expect(repeated.json()[0].violations).toContainEqual(expect.objectContaining({ property: 'agreement' }));
});

test('a protocol that passes, but differently each time, breaks determinism', () => {
  const cwd = scratch();
  const source = `import { defineProtocol } from 'squall-sim';
    let starts = 0;
    const actor = { start(context) { context.setTimer('once', 10); return { nth: ++starts }; }, timer() {} };
    export default defineProtocol({ name: 'counting', roles: { nodes: { count: 1, actor } } });`;
  writeFileSync(join(cwd, 'counting.mjs'), source);
  const [result] = squall(['compare', './counting.mjs', '--seeds=20', '--workers=1', '--json'], { cwd }).json();
  expect([result.verdict, Object.keys(result.byProperty)]).toEqual(['invalid', ['determinism']]);
});

test('an option applies to the protocols that have it', async () => {
  const [paxos, tpaxos] = await loadProtocolsUnderTest(['paxos', 'tpaxos'], { options: { nodes: 5, learners: 4 } });
  expect(paxos.spec.options).toMatchObject({ acceptors: 5, learners: 4 });
  expect(tpaxos.spec.options).toEqual({ ...tpaxos.defaults, nodes: 5 });
});

test('each distinct set of options is a column, named by what sets it apart', async () => {
  const sets = optionSetsOf({ set: ['learners=1', 'proposers=2', 'learners=2'], nodes: ['3', '5'] });
  const names = async (...args) => (await loadVariants(...args)).map(({ protocol }) => protocol);
  expect(await names(['paxos'], {}, sets)).toEqual(
    ['3 learners=1', '3 learners=2', '5 learners=1', '5 learners=2'].map((rest) => `paxos acceptors=${rest}`),
  );
  expect(await names(['paxos'], {})).toEqual(['paxos']);
  expect(() => optionSetsOf({ nodes: Array.from({ length: 33 }, (_, at) => `${at}`) })).toThrow(/more than 32/);
});

test('a bug is contrasted with the option that fixes it', () => {
  const cwd = scratch();
  const source = `import { defineProtocol } from 'squall-sim';
    const actor = (fixed) => ({
      start(context) { context.setTimer('once', 10); return { count: 0 }; },
      timer(state) { state.count += fixed ? 1 : 2; if (state.count > 1) throw new Error('counted twice'); },
    });
    export default defineProtocol({
      name: 'pair', options: { fixed: false }, build: ({ fixed }) => ({ roles: { nodes: { count: 1, actor: actor(fixed) } } }),
    });`;
  writeFileSync(join(cwd, 'pair.mjs'), source);
  const flags = ['--set=fixed=false', '--set=fixed=true', '--seeds=5', '--workers=1', '--faults=none'];
  const { stdout, stderr } = squall(['compare', './pair.mjs', ...flags], { cwd });
  expect(stdout, stderr).toMatch(/pair fixed=false +pair fixed=true\nverdict +invalid +valid/);
  expect(stdout).toMatch(/first differ.*\n {2}pair fixed=false .*\n {2}pair fixed=true /);
});
