import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { clientWorkload, defineProtocol, defineWorkload, replay, run, shrink } from '../../../index.ts';
import { scratch, squall } from '../../support/cli.ts';

const PERFECT = { seed: 1, faults: { only: [] } };

/** Ticks, and refuses all work until `readyMs`, by the clock or else by counting its ticks. */
function sleeper(readyMs, countsTicks = false) {
  const actor = {
    start(context) {
      context.setTimer('tick', 100);
      return { ticks: 0 };
    },
    timer(state, _name, context) {
      if (countsTicks) state.ticks++;
      context.setTimer('tick', 100);
    },
    request: ({ ticks }, { id }, context) =>
      context.reply(id, (countsTicks ? 100 * ticks : context.now()) >= readyMs ? 'ok' : 'fail'),
  };
  const workload = clientWorkload({ next: () => ({ f: 'work' }) });
  return defineProtocol({ name: 'sleeper', roles: { nodes: { count: 1, actor } }, workload });
}

test.for([
  [70_000, false],
  [400_000, false],
  [70_000, true],
])('a cluster that is silent for %d ms and then recovers is valid', ([readyMs, countsTicks]) => {
  const protocol = sleeper(readyMs, countsTicks);
  const result = run(protocol, PERFECT);
  expect(result.verdict).toBe('valid');
  expect(replay(protocol, result).fingerprint).toBe(result.fingerprint);
});

test('one that never recovers is told of timeoutMs, and its run ends at the deadline', () => {
  const protocol = sleeper(Infinity);
  const result = run(protocol, PERFECT);
  expect(result.violations).toEqual([
    expect.objectContaining({ property: 'termination', message: expect.stringMatching(/600 s after.*timeoutMs/) }),
  ]);
  expect(result.history.at(-1).time).toBe(result.mix.durationMs + 10_000);
  expect(replay(protocol, result).fingerprint).toBe(result.fingerprint);
});

test('shrinking does not turn a stuck cluster into one that is only slow', () => {
  const actor = {
    start(context) {
      context.write('starts', (context.read('starts') ?? 0) + 1);
      context.sync();
      return { readyMs: context.read('starts') > 1 ? Infinity : 60_000 };
    },
    request: ({ readyMs }, { id }, context) => context.reply(id, context.now() >= readyMs ? 'ok' : 'fail'),
  };
  const workload = clientWorkload({ next: () => ({ f: 'work' }), clients: 1 });
  const protocol = defineProtocol({ name: 'fragile', roles: { nodes: { count: 1, actor } }, workload });
  const short = shrink(protocol, run(protocol, { seed: 1, faults: { only: [], crash: 0.5 } }));
  expect(short.verdict).toBe('invalid');
  expect(short.schedule.map((step) => step.do)).toEqual(['crash', 'settle']);
});

const lateReader = defineProtocol({
  name: 'late-reader',
  roles: {
    nodes: { count: 1, actor: { start: () => ({}), request: (_, { id }, context) => context.reply(id, 'ok') } },
  },
  workload: defineWorkload({
    drive: (clients) => clients.healed && clients.after(45_000, () => clients.request('n1', { f: 'final-read' })),
  }),
});

test('a workload without a goal is driven in the healed phase, for as long as it plans', () => {
  const { verdict, history } = run(lateReader, PERFECT);
  expect([verdict, history.at(-1).f]).toEqual(['valid', 'final-read']);
});

test('a schedule of version 1 keeps the healed phase that it was recorded with', () => {
  const path = join(scratch(), 'old.ndjson');
  writeFileSync(path, '{"format":"squall-schedule","version":1}\n{"do":"settle"}\n');
  const old = replay(lateReader, path);
  expect([old.steps, replay(lateReader, old).steps, replay(lateReader, [{ do: 'settle' }]).steps]).toEqual([0, 0, 1]);
});

test.for([
  [{ timer: (_state, name, context) => context.setTimer(name, 0) }, /time stands still at 5 ms while n1's timer "go"/],
  [
    {
      timer: (_state, _name, context) => context.send('n1', { type: 'rumour' }),
      message: (_state, rumour, _from, context) => context.broadcast('nodes', rumour),
    },
    /"rumour" messages multiply/,
  ],
])('a run that hits the step limit names what ran away', ([handlers, reason]) => {
  const start = (context) => void (context.index === 0 && context.setTimer('go', 5)) ?? {};
  const protocol = defineProtocol({ name: 'runaway', roles: { nodes: { count: 2, actor: { start, ...handlers } } } });
  expect(run(protocol, { ...PERFECT, maxSteps: 500 })).toMatchObject({
    verdict: 'unknown',
    reason: expect.stringMatching(reason),
  });
});

test('replay takes --settle and --max-steps', () => {
  const cwd = scratch();
  expect(squall(['run', 'paxos', '--seed=1', '--max-steps=10', '--out=r'], { cwd }).status).toBe(3);
  const { status, stdout } = squall(['replay', 'r', '--max-steps=5000', '--settle', '--json'], { cwd });
  expect([status, JSON.parse(stdout).steps > 10]).toEqual([0, true]);
});
