import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { loadProtocolsUnderTest } from '../../../search/soak/protocol-under-test.ts';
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
