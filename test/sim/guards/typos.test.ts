import { afterEach, expect, test, vi } from 'vitest';
import {
  check,
  clientWorkload,
  consensusWorkload,
  defineModel,
  defineProtocol,
  defineWorkload,
  run,
} from '../../../index.ts';

const next = () => ({ f: 'read' });
const store = { start: () => ({}), request: (_state, { id }, context) => context.reply(id, 'ok', null) };
const model = { initial: null, step: (state) => state };
const ticks = (context) => context.setTimer('tick', 5) ?? {};
const sends = (context) => context.send(context.self, { type: 'hello' }) ?? {};
const asking = (options) => defineWorkload({ drive: (clients) => clients.request('n1', { f: 'read' }, options) });

function verdict({ actor = {}, role = {}, ...system }, options = {}) {
  const nodes = { count: 1, actor: actor.constructor === Object ? { ...store, ...actor } : actor, ...role };
  const protocol = defineProtocol({
    name: 'toy',
    roles: { nodes },
    workload: clientWorkload({ next }),
    faults: [],
    ...system,
  });
  return run(protocol, { seed: 1, ...options }).verdict;
}

class Helpful {
  start(_context) {
    return {};
  }
  request(_state, { id }, context) {
    context.reply(id, 'ok', this.time());
  }
  time() {
    return null;
  }
  onMessage() {}
}

afterEach(() => vi.restoreAllMocks());

test.each([
  ['crash', () => verdict({ faults: ['crashes'] })],
  ['partition', () => verdict({}, { faults: { only: ['partitions'] } })],
  ['drop', () => verdict({}, { faults: { dorp: 0.1 } })],
  ['model', () => clientWorkload({ next, modle: 'register' })],
  ['checkers', () => clientWorkload({ next, checker: () => {} })],
  ['deciders', () => consensusWorkload({ decider: 'learners' })],
  ['immune', () => verdict({ role: { imune: true } })],
  ['message', () => verdict({ actor: { start: sends, mesage() {} } })],
  ['timer', () => verdict({ actor: { start: ticks, timr() {} } })],
  ['request', () => verdict({ actor: { request: undefined, reqeust() {} } })],
  ['message', () => verdict({ actor: Object.assign(new Helpful(), { start: sends }) })],
  ['goal', () => verdict({ workload: { ...asking({}), gaol() {} } })],
  ['patienceMs', () => verdict({ workload: asking({ patience: 5 }) })],
  ['value', () => verdict({ workload: clientWorkload({ next: () => ({ f: 'write', vaule: 1 }) }) })],
  ['initial', () => defineModel({ inital: 0, step: model.step })],
  ['operations', () => check([], { model: { ...model, operation: ['read'] } })],
])('a slip for %s is refused (%#)', (meant, call) => {
  expect(call).toThrow(
    expect.objectContaining({ name: 'InputError', message: expect.stringContaining(`mean "${meant}"?`) }),
  );
});

test.each([
  ['mode', () => ({ workload: clientWorkload({ next, model: 'register', mode: 'register' }) })],
  ['modes', () => ({ workload: clientWorkload({ next, modes: 'fast' }) })],
  ['owner', () => ({ workload: clientWorkload({ next, owner: 'storage team' }) })],
  ['imune', () => ({ role: { imune: false } })],
  ['note', () => ({ workload: clientWorkload({ next: () => ({ f: 'read', note: 1 }) }) })],
  ['readonly', () => ({ workload: clientWorkload({ next, model: { ...model, readonly: () => true } }) })],
])('the harmless key %s gets one warning', (key, system) => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  expect([verdict(system()), verdict(system())]).toEqual(['valid', 'valid']);
  expect(warn.mock.calls).toEqual([[expect.stringContaining(`"${key}"`)]]);
});

test('helpers that resemble handlers which are not needed are left alone', () => {
  const warn = vi.spyOn(console, 'warn');
  expect([verdict({ actor: { time() {} } }), verdict({ actor: new Helpful() })]).toEqual(['valid', 'valid']);
  expect(warn).not.toHaveBeenCalled();
});
