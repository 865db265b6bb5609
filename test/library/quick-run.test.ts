import { expect, test } from 'vitest';
import { defineProtocol, run } from '../../index.ts';
import { builtInProtocol } from '../../trial/load/load-protocol.ts';

const THOROUGH_CALLS = 3;

function warmed(protocol) {
  for (let call = 0; call < THOROUGH_CALLS; call++) run(protocol, { seed: 0, maxSteps: 20 });
  return protocol;
}

const plainOf = (result) => ({ ...result, story: result.story() });

function ticker(onTick, periodMs = () => 50) {
  const actor = {
    start: (context) => context.setTimer('tick', periodMs()),
    timer(_state, _name, context) {
      onTick(context);
      context.setTimer('tick', periodMs());
    },
  };
  return defineProtocol({ name: 'ticker', roles: { nodes: { count: 2, actor } } });
}

test.each(['paxos', 'raft'])('a later call of run on %s gives what a first call gives', (name) => {
  const later = [warmed(builtInProtocol(name)), warmed({ ...builtInProtocol(name) })];
  for (const options of [{ seed: 2 }, { seed: 5, faults: { drop: 0.2 } }]) {
    const first = run({ ...builtInProtocol(name) }, options);
    for (const protocol of later) {
      const result = run(protocol, options);
      expect(JSON.stringify(result)).toBe(JSON.stringify(first));
      expect(plainOf(result)).toEqual(plainOf(first));
    }
  }
});

test('a protocol that changes between calls is run as it is now', () => {
  let periodMs = 50;
  const protocol = warmed(
    ticker(
      () => {},
      () => periodMs,
    ),
  );
  const before = run(protocol, { seed: 1 });
  const { schedule } = run({ ...protocol }, { seed: 1 });
  periodMs = 700;
  expect(plainOf(run(protocol, { seed: 1 }))).toEqual(plainOf(run({ ...protocol }, { seed: 1 })));
  expect(before.schedule).toEqual(schedule);
  expect(() => before.story()).toThrow('no longer gives the run that seed 1 gave');
});

test('a later call still finds that two runs differ', () => {
  let ticks = 0;
  const protocol = warmed(ticker((context) => context.record('tick', ticks++)));
  expect(run(protocol, { seed: 1 }).violations[0].message).toContain('two runs of seed 1 part at step');
});
