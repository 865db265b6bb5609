import { describe, expect, test } from 'vitest';
import { analyzeSetFull } from '../../../checkers/jepsen/set-full.ts';
import { shrinkSchedule } from '../../../search/shrink/index.ts';
import { replayTrial, runTrial } from '../../../search/trial/trial.ts';
import { host, outcomesOf } from '../host/programs.ts';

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
    expect(messageOf(await timed(source, { nodes: 1, concurrency: 4, rate: 3000 }))).toMatch(/threw SyntaxError/);
    expect(outcomesOf(await host(source, {}, { strategy: 'classic' }), 3)).toEqual(['valid']);
    expect(outcomesOf(await timed('serve({ echo })', { nodes: 1, concurrency: 4, rate: 1000 }), 1)).toEqual(['valid']);
  });
});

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
    const { attemptCount, stableCount, stableLatencies } = analyzeSetFull(
      history.map((line) => (line.f === 'broadcast' ? { ...line, f: 'add' } : line)),
    );
    expect(stableCount).toBe(attemptCount);
    expect(stableLatencies[1]).toBeGreaterThan(300);
    expect(stableLatencies[1]).toBeLessThan(1100);
  });

  test('filing messages by msg_id alone loses some', async () => {
    const experiment = await timed(gossip('body.msg_id'), { ...BROADCAST, rate: 20 });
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
      const source = gossip('body.message').replace('500', '100');
      const settings = { ...BROADCAST, ...options, nodes: 2, rate: 5 };
      const deaf = await host(source.replace('peers.forEach', '[].forEach'), settings, CALM);
      const schedule = [];
      runTrial(deaf, '1', { schedule: (step) => schedule.push(step) });
      const { steps } = shrinkSchedule(deaf, schedule);
      expect(replayTrial(deaf, steps)).toMatchObject({ verdict: 'invalid', steps: expect.toSatisfy((n) => n < 20) });
      const slow = await host(source.replace('100', '3000'), settings, CALM);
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
    expect(messageOf(await timed(refusing("body.type === 'cas'", 11), LIN_KV))).toMatch(/^no cas ever succeeded/);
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
