import { expect, test } from 'vitest';
import { defineProtocol, loadProtocol, run } from '../../index.ts';

const CALLS = 6;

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

test.each(['paxos', 'raft'])('every call of run on %s gives what the first gave', async (name) => {
  const builtIn = await loadProtocol(name);
  const guarded = defineProtocol({ ...builtIn });
  const first = plainOf(run(builtIn, { seed: 2 }));
  for (let call = 0; call < CALLS; call++) expect(plainOf(run(guarded, { seed: 2 }))).toEqual(first);
});

test('a run keeps its story and schedule when the protocol changes afterwards', () => {
  let periodMs = 50;
  const protocol = ticker(
    () => {},
    () => periodMs,
  );
  const first = plainOf(run(protocol, { seed: 1 }));
  const runs = Array.from({ length: CALLS }, () => run(protocol, { seed: 1 }));
  periodMs = 700;
  expect(run(protocol, { seed: 1 }).fingerprint).not.toBe(first.fingerprint);
  for (const earlier of runs) expect(plainOf(earlier)).toEqual(first);
});

test('every call finds that two runs differ', () => {
  let ticks = 0;
  const protocol = ticker((context) => context.record('tick', ticks++));
  for (let call = 0; call < CALLS; call++) {
    expect(run(protocol, { seed: 1 }).violations[0].message).toContain('two runs of seed 1 part at step');
  }
});
