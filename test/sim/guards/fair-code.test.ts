import { Console } from 'node:console';
import { Writable } from 'node:stream';
import { expect, test, vi } from 'vitest';
import { createExperiment } from '../../../trial/experiment.ts';
import { builtInProtocol, listProtocols } from '../../../trial/load/load-protocol.ts';
import { fingerprintOf } from '../../../trial/trial.ts';
import { asUsersProtocol, runTrial } from '../../support/trials.ts';
import { ticking, violationsOf } from './support.ts';

test.each(listProtocols().flatMap(({ name, flawOf }) => (flawOf ? [] : name)))(
  '%s runs the same with guards as without',
  (name) => {
    const plain = createExperiment(builtInProtocol(name));
    const guarded = createExperiment(asUsersProtocol(builtInProtocol(name)));
    expect(guarded.layout.groups[0].role.actor).not.toBe(plain.layout.groups[0].role.actor);
    for (let seed = 0; seed < 15; seed++) {
      const [expected, actual] = [plain, guarded].map((experiment) => runTrial(experiment, String(seed)));
      expect([actual.violations, fingerprintOf(actual)]).toEqual([expected.violations, fingerprintOf(expected)]);
    }
  },
);

test('constants may be shared, sent and stored', () => {
  const constants = { plain: { peers: ['a'] }, frozen: Object.freeze({ limit: 3 }), ratio: Number.NaN };
  const handlers = {
    start: () => ({ constants, ticks: 0 }),
    timer(state, _name, context) {
      state.ticks++;
      context.broadcast('nodes', { type: 'config', constants, at: new Date(0), bytes: new Float64Array(2) });
    },
  };
  expect(violationsOf(ticking(handlers))).toEqual([]);
});

test('a part of the state may be sent and then replaced, and a receiver may change what it gets', () => {
  const received = [];
  const handlers = {
    start: () => ({ log: [1] }),
    timer(state, _name, context) {
      context.broadcast('nodes', { type: 'log', log: state.log });
      state.log = [...state.log, 2];
    },
    message(state, message, from) {
      if (from === 'n1') received.push(message.log.length);
      state.theirs = message.log;
      state.theirs.push(3);
    },
  };
  expect(violationsOf(ticking(handlers))).toEqual([]);
  expect(new Set(received)).toEqual(new Set([1]));
});

test('changing the list of nodes, or a recorded value, changes nothing in the simulator', () => {
  const timer = (_state, _name, { nodes, record }) => {
    const ids = nodes();
    record('saw', ids);
    ids.pop();
  };
  const facts = runTrial(ticking({ timer }), '1').history.filter(({ f }) => f === 'saw');
  expect(facts.map(({ value }) => value.join())).toEqual(['n1,n2', 'n1,n2']);
});

test('a handler may log, even to a console that reads the clock', () => {
  const lines = [];
  const write = (chunk, _encoding, done) => {
    lines.push([Date.now(), String(chunk)]);
    done();
  };
  const logger = new Console(new Writable({ write }));
  expect(violationsOf(ticking({ timer: (_state, name) => logger.log(name) }))).toEqual([]);
  expect(lines[0][1]).toBe('tick\n');
});

test('fake timers are put back too', () => {
  vi.useFakeTimers({ now: 5 });
  try {
    expect(violationsOf(ticking({ timer: () => Date.now() }))[0].message).toContain('called Date.now');
    expect(Date.now()).toBe(5);
  } finally {
    vi.useRealTimers();
  }
});
