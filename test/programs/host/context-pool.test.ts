import { defineProtocol, program, scenario } from 'squall-sim';
import { expect, test } from 'vitest';
import { PooledContext } from '../../../dist/programs/host/context-pool.js';
import { loadProgram } from '../../../dist/programs/host/program.js';
import { loadExperiment } from '../../../dist/trial/experiment.js';
import { fingerprintOf } from '../../../dist/trial/trial.js';
import { runTrial } from '../../support/trials.ts';

const VANDAL = 'test/programs/host/fixtures/vandal.cjs';

test('a process finds nothing of those that had its context before', async () => {
  const actor = await program(VANDAL);
  const played = scenario(defineProtocol({ name: 'vandal', roles: { nodes: { count: 1, actor } } }));
  const answers = ['change', 'change', 'spoil', 'change', 'change'].map((f) => {
    played.request('n1', { f }).state('n1');
    const { type, value, error } = played.result().history.at(-1);
    played.crash('n1').restart('n1');
    return error ?? { type, ...JSON.parse(value) };
  });
  expect(answers[0]).toMatchObject({ type: 'ok', marked: [], patched: [true, true, true] });
  for (const answer of answers) expect(answer).toEqual(answers[0]);
  expect(played.result().story()).not.toMatch(/" +unindented/);
});

test('a context is used again after changes that can be undone, and only then', async () => {
  const loaded = await loadProgram(VANDAL);
  const first = PooledContext.take(loaded);
  expect(PooledContext.take(loaded) === first).toBe(false);
  // The constants of Math cannot be moved, so the order of its keys is lost.
  first.context.eval('delete Math.abs');
  first.release();
  expect(PooledContext.take(loaded) === first).toBe(false);
  const second = PooledContext.take(loaded);
  second.context.eval('Array.prototype.map = 1; delete JSON.parse; globalThis[Symbol()] = 1');
  second.release();
  expect(PooledContext.take(loaded) === second).toBe(true);
  second.context.eval('Object.preventExtensions(Array.prototype)');
  second.release();
  expect(PooledContext.take(loaded) === second).toBe(false);
});

const stateOf = `JSON.stringify([Math.sin, Math, JSON, Buffer.prototype, process].map((target) =>
  Reflect.ownKeys(target).map((key) => {
    const { value, get, ...attributes } = Object.getOwnPropertyDescriptor(target, key);
    return [String(key), typeof value, typeof get, attributes];
  })))`;

test.each([
  'Math.sin.tag = 1',
  'Math.sin[Symbol()] = 1',
  'Math.sin[0] = 1',
  'delete Math.sin.name',
  'const { stringify } = JSON; delete JSON.stringify; JSON.stringify = stringify',
  'new (class extends function () { return Math.sin; } { name = 1 })()',
  'Object.defineProperty(new Proxy(Math.sin, {}), "tag", { configurable: true })',
  'Object.defineProperty(Buffer.prototype, "fill", { enumerable: false })',
  'Object.defineProperties(Math, { sin: { writable: false } })',
  'Reflect.defineProperty(JSON, "parse", { get() { throw new Error("read"); } })',
  'Buffer.prototype.__defineGetter__("fill", () => { throw new Error("read"); })',
  'process.__defineSetter__("title", () => {})',
  'Error.captureStackTrace(Math.sin)',
])('nothing is left of: %s', async (change) => {
  const loaded = await loadProgram(VANDAL);
  const vm = PooledContext.take(loaded);
  const before = vm.context.eval(stateOf);
  vm.context.eval(`{ ${change} }`);
  expect(vm.context.eval(stateOf)).not.toBe(before);
  vm.release();
  expect(PooledContext.take(loaded) === vm).toBe(true);
  expect(vm.context.eval(stateOf)).toBe(before);
});

test('the functions that define properties still look and act as native ones', async () => {
  const { context } = PooledContext.take(await loadProgram(VANDAL));
  const [text, name, first] = context.eval(`
    Error.prepareStackTrace = (_error, frames) => frames[0].getFunctionName();
    const traced = {};
    (function caller() { Error.captureStackTrace(traced); })();
    [String(Object.defineProperty), Object.defineProperty.name, traced.stack]`);
  expect(text).toContain('[native code]');
  expect([name, first]).toEqual(['defineProperty', 'caller']);
});

test('a seed runs the same alone as after others', async () => {
  const experiment = await loadExperiment({ protocol: './docs/examples/store/protocol.js' });
  const [alone, , later] = ['3', '4', '3'].map((seed) => fingerprintOf(runTrial(experiment, seed)));
  expect(later).toBe(alone);
});
