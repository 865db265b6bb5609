import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import * as squall from 'squall-sim';
import { faultArbitrary, seedArbitrary } from 'squall-sim/fast-check';
import { expect, test } from 'vitest';
import { squall as command, ROOT, scratch } from '../support/cli.ts';
import { BELOW_TWO, counter, failingRun } from './support.ts';

const { check, defineModel, defineProtocol, defineWorkload, explore, readHistory, replay, run, shrink, soak } = squall;

test('run gives what the command gives, and saves only when asked', async () => {
  const before = readdirSync(join(ROOT, 'runs'));
  const result = run('paxos', { seed: 7, options: { acceptors: 5 } });
  expect(readdirSync(join(ROOT, 'runs'))).toEqual(before);
  const [{ fingerprint }] = command(['run', 'paxos', '--seed', '7', '--acceptors', '5', '--json']).json();
  expect(result).toMatchObject({ verdict: 'valid', seed: '7', fingerprint, options: { acceptors: 5 } });

  const out = scratch();
  run('paxos', { seed: 7, options: { acceptors: 5 }, out });
  expect(existsSync(join(out, 'report.html'))).toBe(true);
  for (const schedule of [result, out]) expect(replay('paxos', schedule).fingerprint).toBe(fingerprint);
  expect(check(await readHistory(join(out, 'history.ndjson')), { model: 'consensus' }).verdict).toBe('valid');
});

test('a saved run of a protocol with no file is not mistaken for the built-in one of its name', () => {
  const out = scratch();
  run(counter({ name: 'paxos' }), { out });
  expect(command(['replay', out])).toMatchObject({ status: 2, stderr: expect.stringContaining('--protocol') });
});

test('shrink keeps the options of the run, and replay lists what did not apply', () => {
  const protocol = counter(BELOW_TWO);
  const shrunk = shrink(protocol, failingRun(protocol, { options: { nodes: 4 } }));
  expect(shrunk).toMatchObject({ verdict: 'invalid', steps: 2, options: { nodes: 4 } });
  expect(shrunk.story()).toContain('below-two');
  expect(replay(protocol, [{ do: 'restart', node: 'n1' }]).skipped).toMatchObject([
    { index: 0, reason: 'n1 was running' },
  ]);
});

const line = (type, f, value) => ({ process: 0, type, f, value });

test('check infers a model, or takes one', () => {
  const history = [line('invoke', 'write', 1), line('ok', 'write', 1), line('invoke', 'read'), line('ok', 'read', 2)];
  expect(check(history).violations).toMatchObject([{ property: 'linearizability' }]);
  const doubling = defineModel({
    initial: 0,
    step: (state, { f, input, output }) => (f === 'write' ? 2 * input : output === state ? state : undefined),
  });
  expect(check(history, { model: doubling }).verdict).toBe('valid');
  const careless = { initial: [], step: (state) => state.push(1) && state };
  expect(() => check(history, { model: careless })).toThrow('failed on write 1');
});

test('a workload of its own needs only to drive', () => {
  const actor = { start: () => ({}), request: (_state, { id }, { reply }) => reply(id, 'ok', 'pong') };
  const workload = defineWorkload({ drive: (clients) => void clients.request('n1', { f: 'ping' }) });
  const { verdict, history } = run(defineProtocol({ name: 'ping', roles: { nodes: { count: 1, actor } }, workload }));
  expect(verdict).toBe('valid');
  expect(history).toContainEqual(expect.objectContaining({ type: 'ok', value: 'pong' }));
});

test('soak runs a module in other threads, and keeps nothing unless asked', async () => {
  const before = readdirSync(join(ROOT, 'runs'));
  const summary = await soak(join(ROOT, 'docs/examples/starter/protocol.ts'), { seeds: 20, workers: 1 });
  expect(summary).toMatchObject({ verdict: 'valid', protocols: [{ protocol: 'first-offer', runs: 20 }] });
  expect(readdirSync(join(ROOT, 'runs'))).toEqual(before);
  await expect(soak(counter())).rejects.toThrow("give it the module's path");
});

test('explore finds the shortest failure of a guarded protocol', async () => {
  const out = join(scratch(), 'found');
  expect(await explore(counter(BELOW_TWO), { out })).toMatchObject({ verdict: 'invalid', steps: 2, dir: out });
  expect(existsSync(join(out, 'report.html'))).toBe(true);
  expect(await explore(counter({ invariants: { any: () => true } }))).toMatchObject({
    verdict: 'valid',
    complete: true,
  });
});

test('fast-check shrinks a mix to the one fault that matters', () => {
  const hasNoCrash = (seed, faults) => !run(counter(), { seed, faults }).history.some(({ f }) => f === 'crash');
  const { counterexample } = fc.check(fc.property(seedArbitrary(), faultArbitrary(), hasNoCrash), { seed: 1 });
  expect(counterexample[1].only).toContain('crash');
  expect(counterexample[1].only.length).toBeLessThan(4);
  for (const faults of fc.sample(faultArbitrary({ only: ['drop'], maxRate: 0.1 }), 50)) {
    expect(['only', 'only,drop']).toContain(Object.keys(faults).join());
    expect(faults.drop ?? 0).toBeLessThanOrEqual(0.1);
  }
});

const actorWith = (handlers) => ({ roles: { nodes: { count: 1, actor: { start: () => ({}), ...handlers } } } });

test.each([
  [() => run(), 'The protocol must be a built-in name or the result of defineProtocol, not undefined.'],
  [() => run(squall.loadProtocol('paxos')), 'not a promise.'],
  [() => run('./mine.ts'), 'await loadProtocol(path)'],
  [() => run('paxos', 7), 'The options of run must be an object, not 7.'],
  [
    () => {
      const build = () => ({ roles: { nodes: { count: 3, actor: { start: () => 0 } } } });
      return run(defineProtocol({ name: 'fixed', options: {}, build }), { options: { nodes: 5 } });
    },
    'add "nodes: 3" to its options, and use it in "build"',
  ],
  [() => run('paxos', { seeds: 7 }), 'run has no option "seeds". Its options are: seed,'],
  [() => run('paxos', { seed: 0.5 }), 'The seed must be a string or a whole number, not 0.5.'],
  [() => run('paxos', { out: '' }), '"out" must be a folder, not "".'],
  [() => replay('paxos'), 'The schedule must be a run, a list of steps or a path, not undefined.'],
  [() => replay('paxos', [{ do: 'crash' }]), 'step at index 0: a crash step needs "node".'],
  [() => shrink('paxos', run('paxos')), 'there is nothing to shrink'],
  [() => check('history.edn'), 'await readHistory(path)'],
  [() => check([{ process: 0, f: 'read' }]), 'line 1: "type" must be invoke, ok, fail or info'],
  [() => check([], { model: 'regster' }), 'There is no model "regster".'],
  [() => defineProtocol(), 'A protocol needs a name'],
  [() => defineProtocol({ name: 'x', build: () => ({}), invariants: {} }), 'x has "invariants" beside "build".'],
  [() => run(counter({ invariant: {} })), 'A protocol has no field "invariant".'],
  [() => run(counter({ workload: squall.consensusWorkload })), 'The workload must be made by'],
  [() => run(counter(actorWith({ onMessage() {} }))), 'has "onMessage", which is never called. Name it "message".'],
  [() => defineModel({ step: () => 0 }), 'A model must be { initial, step(state, call) }'],
  [() => defineWorkload({}), '"drive" must be a function, not undefined.'],
  [() => squall.defineInvariant(true), 'An invariant must be a function, not true.'],
  [() => faultArbitrary({ maxRate: 2 }), '"maxRate" must be from 0 to 1, not 2.'],
])('bad argument %#', (call, message) => {
  expect(call).toThrow(squall.InputError);
  expect(call).toThrow(message);
});
