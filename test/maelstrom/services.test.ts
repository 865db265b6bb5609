import { describe, expect, test } from 'vitest';
import { linKvService } from '../../maelstrom/services/lin-kv.ts';
import { linTsoService } from '../../maelstrom/services/lin-tso.ts';
import { lwwKvService } from '../../maelstrom/services/lww-kv.ts';
import { seqKvService } from '../../maelstrom/services/seq-kv.ts';
import { storyOf } from '../../report/story/build.ts';
import { Random } from '../../sim/random.ts';
import { host, traceOf } from '../programs/host/programs.ts';

/** The distinct results of a script over many seeds. A request gives a value, an error's code, or `ok`. */
function resultsOf(service, script) {
  const results = Array.from({ length: 200 }, (_, seed) => {
    const [state, random] = [service.start(), new Random(seed)];
    let nowMs = 0;
    const context = { now: () => nowMs, random: (bound) => random.below(bound) };
    const ask = (sender, body) => {
      const reply = service.handle(state, { key: 'x', ...body }, sender, context);
      return reply && (reply.value ?? reply.ts ?? reply.code ?? 'ok');
    };
    return String(script(ask, (ms) => (nowMs += ms)));
  });
  return [...new Set(results)].sort();
}

const READ = { type: 'read' };
const write = (value, key = 'x') => ({ type: 'write', key, value });
const cas = (from, to) => ({ type: 'cas', from, to });

test.each([linKvService, seqKvService, lwwKvService, linTsoService])('an unknown type gets no reply', (service) => {
  expect(resultsOf(service, (ask) => ask('n0', { type: 'error' }))).toEqual(['undefined']);
});

test('lin-tso counts from 0', () => {
  const script = (ask) => ['n0', 'n1', 'n0'].map((node) => ask(node, { type: 'ts' }));
  expect(resultsOf(linTsoService, script)).toEqual(['0,1,2']);
});

describe('seq-kv', () => {
  const afterTwoWrites = (script) =>
    resultsOf(seqKvService, (ask, wait) => {
      for (const value of [1, 2]) ask('n0', write(value));
      wait(60_000);
      return script((body) => ask('n1', body));
    });

  test('reads may be stale however long one waits, but never go back', () => {
    expect(afterTwoWrites((ask) => [ask(READ), ask(READ)])).toEqual(['1,1', '1,2', '2,2', '20,1', '20,2', '20,20']);
  });

  test('writing a new value to any key makes the next read fresh', () => {
    expect(afterTwoWrites((ask) => ask(write(7, 'y')) && ask(READ))).toEqual(['2']);
  });

  test('a write or cas of the value already there may happen in the past', () => {
    expect(afterTwoWrites((ask) => ask(write(1)) && ask(READ))).toEqual(['1', '2']);
    expect(afterTwoWrites((ask) => ask(cas(1, 1)))).toContain('ok');
    expect(afterTwoWrites((ask) => ask(cas(1, 3)))).not.toContain('ok');
  });

  test('reading again and again gets to the newest value', () => {
    expect(afterTwoWrites((ask) => Array.from({ length: 300 }, () => ask(READ)).at(-1))).toEqual(['2']);
  });
});

describe('lww-kv', () => {
  test('a sender may miss its own write, or see it and then lose it', () => {
    const script = (ask) => ask('n0', write(1)) && [ask('n0', READ), ask('n0', READ)];
    expect(resultsOf(lwwKvService, script)).toEqual(['1,1', '1,20', '20,1', '20,20']);
  });

  test('two rival cas may both succeed', () => {
    const script = (ask, wait) => ask('n0', write(1)) && wait(5000) && [ask('n0', cas(1, 2)), ask('n1', cas(1, 3))];
    expect(resultsOf(lwwKvService, script)).toEqual(['ok,22', 'ok,ok']);
  });

  test('the replicas come to agree, though not always on the later of two close writes', () => {
    const script = (ask, wait) => {
      for (const value of [1, 2]) ask('n0', write(value));
      wait(5000);
      return [...new Set(Array.from({ length: 20 }, () => ask('n0', READ)))];
    };
    expect(resultsOf(lwwKvService, script)).toEqual(['1', '2']);
  });
});

test('a story has only those of the newer services that were used', async () => {
  const program = `listen((message) => {
    if (message.body.type === 'echo') send('n0', 'lin-tso', { type: 'ts' });
    if (message.src !== 'lin-tso') (message.body.echo ? echo : reply)(message); })`;
  const { nodes } = storyOf(traceOf(await host(program, { nodes: 1 }, { only: [] })));
  expect(nodes.map(({ id }) => id)).toEqual(['n0', 'lin-kv', 'lin-tso']);
});
