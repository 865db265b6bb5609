import { describe, expect, test } from 'vitest';
import { Layout } from '../../../sim/cluster/layout.ts';
import { Replayer } from '../../../sim/drivers/replayer.ts';

/** A cluster whose nodes do whatever a request's function says, and note all else that happens to them. */
function puppets(count = 3, start = (_context) => {}) {
  const scripts = [];
  const actor = {
    start(context) {
      start(context);
      return [];
    },
    request: (_state, { id, value }, context) => scripts[value](context, id),
    message: (state, { type }, from) => void state.push(`${type} from ${from}`),
    timer: (state, name, context) => void state.push(`${name} at ${context.now()}`),
  };
  const replayer = new Replayer(new Layout({ roles: { nodes: { count, actor } } }), { maxSteps: 100 });
  const { cluster } = replayer;
  return {
    cluster,
    apply: (step) => replayer.apply(step)?.text,
    act: (node, script, more = {}) =>
      replayer.apply({ do: 'request', node, f: 'act', value: scripts.push(script) - 1, ...more })?.text,
    deliver: (from, to, more = {}) => replayer.apply({ do: 'deliver', from, to, type: 'hello', ...more })?.text,
    seen: (node) => cluster.find(node)!.state,
    lines: () => cluster.history.slice(1).map(({ process, type, f }) => `${process} ${type} ${f}`),
  };
}

const greetAll = (context) => context.broadcast('nodes', { type: 'hello' });

describe('a crash', () => {
  test('loses memory, timers and unsynced writes, and keeps what was synced', () => {
    let found: unknown;
    const { act, apply, deliver, seen } = puppets(1, (context) => {
      found = [context.read('kept'), context.read('lost')];
    });
    act('n1', (context) => {
      const kept = { n: 1 };
      context.write('kept', { n: 0 });
      context.write('kept', kept);
      context.sync();
      kept.n = 2;
      context.write('kept', { n: 3 });
      context.write('lost', true);
      expect(context.read('kept')).toEqual({ n: 3 });
      context.setTimer('tick', 5);
      greetAll(context);
    });
    deliver('n1', 'n1');
    apply({ do: 'crash', node: 'n1' });
    expect(deliver('n1', 'n1')).toBe('n1 was crashed');
    apply({ do: 'restart', node: 'n1' });
    expect(found).toEqual([{ n: 1 }, undefined]);
    expect(seen('n1')).toEqual([]);
    expect(apply({ do: 'timer', node: 'n1' })).toBe('n1 had no timer set');
  });

  test('in the middle of a broadcast lets half of it leave, and nothing after it', () => {
    const { act, deliver, lines, cluster } = puppets(4);
    const script = (context, id) => {
      context.record('before');
      greetAll(context);
      context.record('after');
      context.reply(id, 'ok');
      throw new Error('after its own death');
    };
    act('n4', script, { crashAfter: 2 });
    expect(['n1', 'n2', 'n3'].map((to) => deliver('n4', to))).toEqual([
      undefined,
      undefined,
      'n4 had sent n3 no hello',
    ]);
    expect(lines()).toEqual(['0 invoke act', 'n4 info before', 'nemesis info crash', '0 info act']);
    expect(cluster.halt).toBeUndefined();
  });

  test('retires the process of each open request', () => {
    const { act, apply, lines } = puppets();
    act('n1', () => {}, { process: 4 });
    apply({ do: 'crash', node: 'n1' });
    act('n2', (context, id) => context.reply(id, 'ok'), { process: 4 });
    expect(lines().slice(2)).toEqual(['4 info act', '5 invoke act', '5 ok act']);
  });
});

test('a pause keeps everything, and nothing runs until the node resumes', () => {
  const { act, apply, deliver, seen } = puppets();
  act('n1', greetAll);
  act('n2', (context) => context.setTimer('tick', 1));
  apply({ do: 'pause', node: 'n2' });
  expect([deliver('n1', 'n2'), apply({ do: 'timer', node: 'n2' })]).toEqual(['n2 was paused', 'n2 was paused']);
  apply({ do: 'resume', node: 'n2', at: 50 });
  deliver('n1', 'n2');
  apply({ do: 'timer', node: 'n2' });
  expect(seen('n2')).toEqual(['hello from n1', 'tick at 52']);
});

test('a timer replaces its namesake, can be cancelled, and never fires early', () => {
  const { act, apply, seen } = puppets();
  act('n1', (context) => {
    context.setTimer('a', 10);
    context.setTimer('a', 500, 900);
    context.setTimer('b', 20);
    context.cancelTimer('b');
  });
  expect(apply({ do: 'timer', node: 'n1', name: 'b' })).toBe('n1 had no b timer set');
  apply({ do: 'timer', node: 'n1', name: 'a', at: 2 });
  expect(apply({ do: 'timer', node: 'n1', name: 'a' })).toBeDefined();
  expect(seen('n1')).toEqual(['a at 501']);
});

test('a fast clock reads ahead, and its timers fire early in true time', () => {
  const { act, apply, seen, cluster } = puppets();
  apply({ do: 'clock', node: 'n1', skewMs: 1000, percent: 200, at: 10 });
  act('n1', (context) => context.setTimer('tick', 100), { at: 10 });
  apply({ do: 'timer', node: 'n1' });
  expect([cluster.now, seen('n1')]).toEqual([60, ['tick at 1110']]);
});

test.each([
  [{ sides: [['n1'], ['n2', 'n3', 'n4', 'n5']] }, ['1', '2345', '2345', '2345', '2345']],
  [
    {
      sides: [
        ['n1', 'n2'],
        ['n4', 'n5'],
      ],
    },
    ['123', '123', '12345', '345', '345'],
  ],
  [
    {
      sides: [
        ['n1', 'n2'],
        ['n3', 'n4', 'n5'],
      ],
      oneWay: true,
    },
    ['12', '12', '12345', '12345', '12345'],
  ],
  [{ ring: ['n1', 'n2', 'n3', 'n4', 'n5'] }, ['125', '123', '234', '345', '145']],
])('under the partition %j the nodes reach %j', (shape, reached) => {
  const { act, apply, deliver } = puppets(5);
  apply({ do: 'partition', ...shape });
  const numbers = [...'12345'];
  for (const from of numbers) act(`n${from}`, greetAll);
  // What was sent into a partition stays lost.
  apply({ do: 'heal' });
  expect(numbers.map((from) => numbers.filter((to) => !deliver(`n${from}`, `n${to}`)).join(''))).toEqual(reached);
});

test('a clog holds back only what it names, and loses nothing', () => {
  const { act, apply, deliver } = puppets();
  act('n1', greetAll);
  apply({ do: 'clog', to: 'n2', type: 'hello' });
  expect([deliver('n1', 'n2'), deliver('n1', 'n3')]).toEqual(['the link was clogged', undefined]);
  apply({ do: 'unclog', to: 'n2', type: 'hello' });
  expect(deliver('n1', 'n2')).toBeUndefined();
});

test('a message may arrive twice or out of order, but not once it is lost', () => {
  const { act, apply, deliver, seen } = puppets();
  for (let round = 0; round < 3; round++) act('n1', greetAll);
  apply({ do: 'drop', from: 'n1', to: 'n2', type: 'hello', ordinal: 3 });
  const refusals = [2, 1, 2, 3, 4].map((ordinal) => deliver('n1', 'n2', { ordinal }));
  expect(refusals).toEqual([undefined, undefined, undefined, 'it had been lost', 'n1 had sent n2 only 3 hello']);
  expect(seen('n2')).toHaveLength(3);
});

test('a handler gets the draws of its step, within its bounds', () => {
  const { act } = puppets();
  const draws = [];
  act('n1', (context) => void draws.push(context.random(10), context.random(4)), { draws: [7, 6] });
  expect(draws).toEqual([7, 2]);
});

test('calm ends every fault', () => {
  const { apply, cluster } = puppets();
  apply({ do: 'crash', node: 'n1' });
  apply({ do: 'pause', node: 'n2' });
  apply({ do: 'clock', node: 'n3', skewMs: 5 });
  apply({ do: 'partition', sides: [['n1'], ['n2']] });
  apply({ do: 'clog', type: 'hello' });
  apply({ do: 'calm' });
  expect(cluster.nodes.map((node) => [node.status, node.now()])).toEqual(new Array(3).fill(['running', cluster.now]));
  expect([cluster.cut, cluster.clogs, cluster.history.at(-1)!.f]).toEqual([undefined, [], 'calm']);
});

test.each([
  [() => [].at(0).ballot, /^n1, at step 1, handling the request act: threw TypeError/],
  [(context) => context.setTimer('t', Number.NaN), /no length of time/],
  [(context) => context.random(0), /random\(0\)/],
  [(context) => context.send('n2', { kind: 'hello' }), /needs a "type"/],
  [(context) => context.broadcast('learners', { type: 'hello' }), /no role "learners"/],
])('a mistake in a handler ends the run as an exception: %#', (script, message) => {
  const { act, apply, cluster } = puppets();
  act('n1', script);
  expect(cluster.halt).toMatchObject({
    property: 'exception',
    node: 'n1',
    step: 1,
    message: expect.stringMatching(message),
  });
  expect(apply({ do: 'crash', node: 'n2' })).toBe('the run had already ended');
});
