import { describe, expect, test } from 'vitest';
import { analyzeSetFull } from '../../checkers/jepsen/set-full.ts';
import { shrinkSchedule } from '../../search/shrink/index.ts';
import { fingerprintOf, replayTrial } from '../../trial/trial.ts';
import { host, outcomeOf, outcomesOf } from '../programs/host/programs.ts';
import { runTrial } from '../support/trials.ts';

const TIMED = { timeLimitMs: 1000, rate: 100 };
const CALM = { only: [], durationMs: 1000 };
const timed = (source, options) => host(source, { ...TIMED, ...options }, CALM);
const messageOf = (experiment) => runTrial(experiment, '1').violations[0]?.message;

describe('echo', () => {
  test('each client keeps to its node and counts from 1, at the rate asked for', async () => {
    const source = `const last = new Map(); serve({ echo(message) {
      const wanted = (last.get(message.src) ?? 0) + 1;
      if (message.body.msg_id !== wanted || last.size > 2) throw new Error('a stranger');
      last.set(message.src, wanted); echo(message); } })`;
    const { verdict, history } = runTrial(await timed(source), '1');
    expect(verdict).toBe('valid');
    const times = history.filter(({ type }) => type === 'invoke').map(({ time }) => time);
    expect(Math.abs(times.length - 103)).toBeLessThan(20);
    expect(times.at(-1)).toBeGreaterThanOrEqual(11_000);
  });

  test('a pipe joins lines, except in classic runs', async () => {
    const source = `process.stdin.on('data', (chunk) => echo(JSON.parse(chunk)))`;
    expect(messageOf(await timed(source, { nodes: 1, concurrency: 4, rate: 3000, timeLimitMs: 50 }))).toMatch(
      /threw SyntaxError/,
    );
    expect(outcomesOf(await host(source, {}, { strategy: 'classic' }), 3)).toEqual(['valid']);
    expect(
      outcomesOf(await timed('serve({ echo })', { nodes: 1, concurrency: 4, rate: 3000, timeLimitMs: 50 }), 1),
    ).toEqual(['valid']);
  });
});

describe('availability', () => {
  const IDS = { workload: 'unique-ids', timeLimitMs: 1000, rate: 30, nodes: 2, availability: 1 };
  const ids = (delayMs) =>
    `serve({ generate: (m) => setTimeout(() => reply(m, { id: [m.src, m.body.msg_id] }), ${delayMs}) })`;

  test.each([
    ['kill', 200, 'availability'],
    ['pause', 200, undefined],
    ['pause', 20_000, 'availability'],
  ])('under the nemesis %s every %i ms, a stopped node is asked too', async (fault, nemesisIntervalMs, broken) => {
    const timeLimitMs = 3 * nemesisIntervalMs;
    const options = { ...IDS, nemesis: [fault], nemesisIntervalMs, timeLimitMs, rate: 60_000 / timeLimitMs };
    const experiment = await host(ids(0), options);
    const schedule = [];
    const trial = runTrial(experiment, '1', { schedule: (step) => schedule.push(step) });
    expect(trial.violations[0]?.property).toBe(broken);
    const stopped = new Set();
    const asked = trial.history.filter(({ type, f, value, node }) => {
      if (f === 'crash' || f === 'pause') stopped.add(value);
      if (f === 'restart' || f === 'resume') stopped.delete(value);
      if (type === 'ok') expect(stopped).not.toContain(node);
      return type === 'invoke' && stopped.has(node);
    });
    expect(asked).not.toEqual([]);
    const again = replayTrial(experiment, schedule);
    expect([fingerprintOf(again), again.illegal, again.skipped]).toEqual([fingerprintOf(trial), [], []]);
    expect(outcomesOf(await host('serve({ echo })', { ...options, workload: 'echo', availability: 0 }), 2)).toEqual([
      'valid',
    ]);
  });

  test('what is open at the time limit finishes or times out', async () => {
    const slow = runTrial(await host(ids(400), IDS), '1');
    expect([slow.verdict, slow.measurements.ok]).toEqual(['valid', slow.measurements.invoke]);
    const tiring = runTrial(await host(ids('performance.now() < 500 ? 0 : 6000'), IDS), '1');
    expect([tiring.violations[0].property, tiring.measurements.info]).toEqual(['availability', { generate: 2 }]);
  });

  test('a node that never recovers is told of the flag for long waits', async () => {
    expect(messageOf(await host('serve({ generate() {} })', { ...IDS, availability: 0 }))).toContain('--timeout-ms');
  });
});

test.each(['https://deno.land/std/io/mod.ts', 'jsr:@std/io', 'npm:lodash'])(
  'an import of %s is refused',
  async (name) => {
    await expect(outcomeOf({ 'node.ts': `import { lines } from '${name}'; lines();` })).rejects.toThrow(
      'Deno is not supported',
    );
  },
);

describe('broadcast', () => {
  const BROADCAST = { workload: 'broadcast' };
  const gossip = (idOf, stored = 'body.message') => `let self, peers = []; const seen = new Map();
    const keep = (id, message) => seen.has(id) || seen.set(id, message);
    setInterval(() => peers.forEach((peer) => send(self, peer, { type: 'all', all: [...seen] })), 500);
    serve({
      topology(message) { self = message.dest; peers = message.body.topology[self]; reply(message); },
      broadcast(message) { const { body } = message; keep(${idOf}, ${stored}); reply(message); },
      all: ({ body }) => body.all.forEach(([id, message]) => keep(id, message)),
      read: (message) => reply(message, { messages: [...seen.values()] }) })`;

  test('gossip passes, and its messages become stable within two rounds', async () => {
    const { verdict, history } = runTrial(await timed(gossip('body.message'), BROADCAST), '1');
    expect(verdict).toBe('valid');
    const { attemptCount, stableCount, stableDelays } = analyzeSetFull(
      history.map((line) => (line.f === 'broadcast' ? { ...line, f: 'add' } : line)),
    );
    expect(stableCount).toBe(attemptCount);
    expect(Math.max(...stableDelays)).toBeGreaterThan(300);
    expect(Math.max(...stableDelays)).toBeLessThan(1100);
  });

  test('filing messages by msg_id alone loses some', async () => {
    const experiment = await timed(gossip('body.msg_id'), { ...BROADCAST, nodes: 2, rate: 20 });
    expect(messageOf(experiment)).toMatch(/^n\d still lacked the message/);
  });

  test('a message that nobody sent is named', async () => {
    const experiment = await timed(gossip('body.message', 'String(body.message)'), { ...BROADCAST, nodes: 1 });
    expect(runTrial(experiment, '1').violations.map(({ message }) => message)).toContain(
      'n0 read the message "0", which no client had sent',
    );
  });

  test.each([{}, TIMED])(
    'idle timers are left out of a shrunk run, and a mended program passes it',
    async (options) => {
      const source = gossip('body.message');
      const settings = { ...BROADCAST, ...options, nodes: 2, rate: 5 };
      const deaf = await host(source.replace('peers.forEach', '[].forEach'), settings, CALM);
      const schedule = [];
      runTrial(deaf, '1', { schedule: (step) => schedule.push(step) });
      const { steps } = shrinkSchedule(deaf, schedule);
      expect(replayTrial(deaf, steps)).toMatchObject({ verdict: 'invalid', steps: expect.toSatisfy((n) => n < 20) });
      const slow = await host(source.replace('500', '3000'), settings, CALM);
      expect(replayTrial(slow, steps).verdict).toBe('valid');
    },
  );
});

describe('lin-kv', () => {
  const LIN_KV = { workload: 'lin-kv', concurrency: 6 };
  const proxy = (shortcut = '') => `listen((message) => {
    const { src, dest, body } = message;
    if (body.type === 'init') return reply(message);
    ${shortcut};
    send(src, 'lin-kv', body); })`;
  const refusing = (when, code) => proxy(`if (${when}) return reply(message, { type: 'error', code: ${code} })`);

  test('a proxy passes, though another node answers', async () => {
    expect(outcomesOf(await timed(proxy(), LIN_KV), 2)).toEqual(['valid']);
  });

  test.each(['read', 'cas'])('error 20 for a %s claims that the key was never written', async (type) => {
    const source = refusing(`dest === 'n1' && body.type === '${type}'`, 20);
    expect(messageOf(await timed(source, LIN_KV))).toMatch(/Error 20 .* counts as a read of null/);
  });

  test('a kind of operation that never succeeds fails the run', async () => {
    expect(
      messageOf(await timed(refusing("body.type === 'cas'", 11), { ...LIN_KV, nodes: 1, concurrency: 1 })),
    ).toMatch(/^no cas ever succeeded/);
  });

  test('a store that begins to serve only after the time limit passes', async () => {
    expect(outcomesOf(await timed(refusing('performance.now() < 3000', 11), LIN_KV), 2)).toEqual(['valid']);
  });

  test('a store that refuses every write is never valid', async () => {
    const source = `const refuse = (m) => reply(m, { type: 'error', code: 11 });
      serve({ read: (m) => reply(m, { value: null }), write: refuse, cas: refuse })`;
    expect(outcomesOf(await host(source, { workload: 'lin-kv' }), 3)).not.toContain('valid');
  });
});
