/** A summary says what became of the clients' calls, and `always` breaks a run that nothing else would. */
import { join } from 'node:path';
import { clientWorkload, defineProtocol, explore, program, replay, run, shrink } from 'squall-sim';
import { expect, test } from 'vitest';
import { always } from '../../../dist/programs/program/public.js';
import { soakLines } from '../../../dist/report/soak/text.js';
import { newHeartbeat } from '../../../dist/search/pool/heartbeat.js';
import { addCallCounts } from '../../../dist/search/soak/call-counts.js';
import { resultOf } from '../../../dist/search/soak/result.js';
import { runRange } from '../../../dist/search/soak/run-range.js';
import { createExperiment } from '../../../dist/trial/experiment.js';
import { runSeed } from '../../../dist/trial/seed.js';
import { project } from '../../library/support.ts';

const CALM = { only: [], strategy: 'classic', durationMs: 300 };

/** A driver whose third call does `third`, and a server that does `serve` with each connection. */
async function protocolOf(third, serve = '') {
  const dir = project({
    'driver.mjs': `import { always } from 'squall-sim/program'; import { connect } from 'node:net'; let count = 0;
      export async function request() {
        if (++count === 3) { ${third} }
        return { type: 'ok', value: count };
      }`,
    'server.cjs': `require('node:net').createServer((socket) => { ${serve} }).listen(80);`,
  });
  const role = async (file) => ({ count: 1, actor: await program(join(dir, file)) });
  const roles = { drivers: await role('driver.mjs'), servers: await role('server.cjs') };
  const workload = clientWorkload({ model: 'unique-ids', patienceMs: 20 });
  return defineProtocol({ name: 'calls', roles, workload });
}

async function soakOf(...sources) {
  const experiment = createExperiment(await protocolOf(...sources), { faults: CALM });
  const { tally } = runRange(experiment, { from: 51, to: 52, origin: 0 }, newHeartbeat());
  const tested = { protocol: 'calls', spec: experiment.spec, defaults: {}, allowedFaults: [], sometimes: [] };
  const result = { ...resultOf(tested, { tally, covered: [[51, 52]], seconds: 1 }), kept: [] };
  const text = soakLines({ dir: 'out', summary: { status: 'finished', plan: {}, protocols: [result] } }).join('\n');
  return { experiment, tally, text };
}

test('a summary counts outcomes, and each error that request threw with its place', async () => {
  const { experiment, tally, text } = await soakOf('null.key;');
  const [{ history }] = runSeed(experiment, '51');
  const ok = history.filter(({ type }) => type === 'ok').length;
  expect(tally.outcomes).toEqual({ ok, fail: 0, info: 1, open: 0 });
  expect(text).toMatch(/Options +drivers=1, servers=1; --faults none --strategy classic --duration 300\n/);
  expect(text).toContain(`${ok} ok, 0 fail, 1 info`);
  expect(text).toMatch(
    /Request threw +1 call: TypeError: .* null \(reading 'key'\) \(driver.mjs:3:\d+\), first at seed 51/,
  );
  expect(text).not.toContain('never settled');
});

const ASK = "await new Promise((done) => connect(80, 's1').on('data', done));";

test.each([
  ['nothing', 'await new Promise(() => {});', '', true],
  ['a server that only keeps house', ASK, 'setInterval(() => {}, 50);', true],
  ['a slow server', ASK, "setTimeout(() => socket.write('.'), 1e7);", false],
  ['its own timer', 'await new Promise((done) => setTimeout(done, 1e7).unref());', '', false],
])('a call that waits for %s is told as never settled, or not', async (_, third, serve, isTold) => {
  const { text } = await soakOf(third, serve);
  expect(/1 call never settled: .* seed 51 \(generate on d1\)/.test(text)).toBe(isTold);
});

test('errors add up alike in any grouping, however many messages a place makes up', () => {
  const parts = [...'zyxwvutsrqponmlkzyx'].map((letter, seed) => ({
    thrown: [{ calls: 1, seed, error: `Error: no ${letter} at id-${seed}`, place: 'a.js:1:1' }],
  }));
  const sum = (some) => some.reduce(addCallCounts);
  const { thrown } = sum(parts);
  expect(sum([sum(parts.slice(5).reverse()), sum(parts.slice(0, 5))]).thrown).toEqual(thrown);
  expect(thrown).toHaveLength(13);
  expect(thrown[0]).toEqual({ calls: 7, seed: 0, error: 'other errors', place: 'a.js:1:1' });
});

test('a program cannot catch a false always, which replays and shrinks', async () => {
  const protocol = await protocolOf("try { always(count < 3, 'too many'); } catch {}");
  const failed = await run(protocol, { seed: 1, faults: CALM });
  const violation = { property: 'assertion', message: expect.stringMatching(/too many \(driver.mjs:3:\d+\)$/) };
  expect(failed.violations).toMatchObject([violation]);
  expect((await replay(protocol, failed.schedule)).violations).toEqual(failed.violations);
  expect((await shrink(protocol, failed.schedule)).violations).toMatchObject([violation]);
  expect(() => always(false, 'outside a simulation')).not.toThrow();
});

test('nor can an actor, under a seed or an exhaustive search', async () => {
  const protocolWith = (condition) =>
    defineProtocol({
      name: 'asserts',
      roles: {
        nodes: {
          count: 1,
          actor: {
            start: (context) => void context.setTimer('once', 1) ?? {},
            timer(_state, _name, context) {
              try {
                context.always(condition, 'it fired');
              } catch {}
            },
          },
        },
      },
    });
  const told = async (condition) => (await run(protocolWith(condition), { seed: 1, faults: CALM })).violations;
  expect(await told(1)).toEqual([]);
  expect(await told(0)).toMatchObject([{ property: 'assertion', message: expect.stringMatching(/once: it fired$/) }]);
  expect(await told(() => false)).toMatchObject([{ message: expect.stringContaining('gave always a function') }]);
  expect(JSON.stringify(await explore(protocolWith(false)))).toContain('"property":"assertion"');
});
