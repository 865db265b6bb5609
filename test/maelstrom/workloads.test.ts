import { describe, expect, test } from 'vitest';
import { topologyOf } from '../../maelstrom/workloads/topologies.ts';
import { shrinkSchedule } from '../../search/shrink/index.ts';
import { host, outcomeOf, outcomesOf } from '../programs/host/programs.ts';
import { runTrial } from '../support/trials.ts';

describe('echo', () => {
  test.each([
    ['reply(message, { echo: 1 })', /^echo: n0 was asked to echo "Please echo \d+", and answered 1$/],
    ['reply(message)', /sent a malformed echo_ok: "echo" is missing/],
    ['reply(message, { echo: message.body.echo, more: 1 })', /malformed echo_ok: "more" is not one of its fields/],
    ['reply(message, { echo: message.body.echo, msg_id: "a" })', /"msg_id" must be an integer, not "a"/],
    ['console.log(JSON.stringify({ ...message, time: 1 }))', /malformed message: "time" is not one of its fields/],
    ['reply(message, { type: "error", code: 11, text: "busy" })', /did not: error 11: busy$/],
    ['message.body.msg_id === 2 || echo(message)', /^termination: .* never answered\. .*timeoutMs$/],
    ['reply(message, { in_reply_to: undefined })', /never answered\. .*timeoutMs$/],
  ])('fails a node that does %s', async (handler, message) => {
    expect(await outcomeOf(`serve({ echo: (message) => ${handler} })`)).toMatch(message);
  });
});

describe('lin-kv', () => {
  const LIN_KV = { workload: 'lin-kv' };
  const store = (writeReply) => `const data = new Map(); serve({
    read: (message) => reply(message, data.has(message.body.key) ? { value: data.get(message.body.key) } : { type: 'error', code: 20 }),
    cas: (message) => reply(message, { type: 'error', code: 10 }),
    write(message) { data.set(message.body.key, message.body.value); reply(message, ${writeReply}); } })`;

  test.each([1, 10, 11, 12, 14, 20, 21, 22, 30])('error %i promises that a write did not happen', async (code) => {
    expect(await outcomeOf(store(`{ type: 'error', code: ${code} }`), LIN_KV)).toMatch(/^linearizability/);
  });

  test.each([0, 13, 999, 1000, undefined])('error %s leaves that open', async (code) => {
    expect(await outcomeOf(store(`{ type: 'error', code: ${code} }`), LIN_KV)).toBe('unknown');
  });

  test('a node that never serves a read has shown nothing', async () => {
    expect(await outcomeOf("serve({ read: (m) => reply(m, { type: 'error', code: 11 }), cas() {} })", LIN_KV)).toBe(
      'unknown',
    );
  });

  test('progress after healing is required only when asked for', async () => {
    const tiring = `setTimeout(() => process.stdin.pause(), 100); ${store('{}')}`;
    const outcomes = async (progress) =>
      outcomesOf(await host(tiring, { ...LIN_KV, nodes: 1, progress }, { only: [] }), 4);
    expect(await outcomes(false)).toContain('valid');
    expect(await outcomes(true)).toEqual(['termination']);
  });

  test('faults outlast the wait of a node that ticks often, but measures its timeouts by the clock', async () => {
    const source = `const readyAt = Date.now() + 3000; setInterval(() => {}, 25);
      listen((message) => reply(message, message.body.type === 'init' || Date.now() > readyAt ? (message.body.type === 'read' ? { value: 0 } : {}) : { type: 'error', code: 11 }))`;
    const { profile } = (await host(source, LIN_KV)).probe();
    expect(Math.min(...profile.timeoutsMs)).toBeGreaterThan(1000);
  });

  test("a node may forward a request in the client's name", async () => {
    const source = `
      listen((message) => {
        const { src, dest, body } = message;
        if (body.type === 'init') reply(message);
        else if (dest !== 'n0') send(src, 'n0', body);
        else send(src, 'lin-kv', body);
      })`;
    expect(outcomesOf(await host(source, { ...LIN_KV, progress: true }), 4)).toEqual(['valid']);
  });

  test('the service neither loses nor repeats a message, so a proxy needs no timeout', async () => {
    const source = `const waiting = new Map(); let lastId = 0; listen((message) => {
      const { dest, body } = message;
      if (body.type === 'init') reply(message);
      else if (body.in_reply_to) reply(waiting.get(body.in_reply_to), { ...body, in_reply_to: waiting.get(body.in_reply_to).body.msg_id });
      else { waiting.set(++lastId, message); send(dest, 'lin-kv', { ...body, msg_id: lastId }); } })`;
    const experiment = await host(source, LIN_KV, { drop: 0.9, duplicate: 0.9 });
    expect(runTrial(experiment, '1').faults).toMatchObject({ drop: 0, duplicate: 0 });
    expect(outcomesOf(experiment, 4)).toEqual(['valid']);
  });

  test('the service creates a key on cas only when asked, and compares whole values', async () => {
    const source = `let init; const replies = [];
      const cas = { type: 'cas', key: { a: 1 }, from: [1], to: [2] };
      const asks = [cas, { ...cas, create_if_not_exists: true }, cas, { ...cas, from: [2], to: 3 }, { ...cas, type: 'read' }];
      listen(({ src, body }) => {
        if (src === 'lin-kv') replies.push(body.code ?? body.value ?? body.type);
        if (asks.length === 0) throw replies.join();
        send('n0', 'lin-kv', asks.shift());
      })`;
    expect(await outcomeOf(source)).toMatch(/threw '20,cas_ok,22,cas_ok,3'$/);
  });
});

describe('broadcast', () => {
  const BROADCAST = { workload: 'broadcast' };
  const gossip = (when) => `let self, peers = []; const seen = new Set();
    const spread = () => { for (const peer of peers) send(self, peer, { type: 'gossip', all: [...seen] }); };
    const learn = (all) => { const { size } = seen; for (const one of all) seen.add(one); if (seen.size > size) changed(); };
    let changed = () => {}; ${when};
    serve({
      topology(message) { self = message.dest; peers = message.body.topology[self]; reply(message); },
      broadcast(message) { learn([message.body.message]); reply(message); },
      gossip: ({ body }) => learn(body.all),
      read: (message) => reply(message, { messages: [...seen] }) })`;

  test.each([50, 20_000])('gossip every %i ms passes', async (periodMs) => {
    expect(outcomesOf(await host(gossip(`setInterval(spread, ${periodMs})`), BROADCAST), 3)).toEqual(['valid']);
  });

  test('a node has ten seconds or so, though its timers are short', async () => {
    const source = gossip('let ticks = 0; setInterval(() => ++ticks % 180 || spread(), 50)');
    expect(outcomesOf(await host(source, { ...BROADCAST, nodes: 2 }), 3)).toEqual(['valid']);
  });

  test('gossip that is sent once fails only where messages can be lost', async () => {
    const source = gossip('changed = spread');
    expect(outcomesOf(await host(source, BROADCAST, { only: ['delay', 'pause', 'clog'] }), 3)).toEqual(['valid']);
    expect(outcomesOf(await host(source, BROADCAST, { drop: 0.8 }), 3)).toContain('delivery');
  });

  test('a lost message is named', async () => {
    expect(await outcomeOf(gossip(''), { ...BROADCAST, nodes: 2 })).toMatch(/^delivery: n\d still lacked the message/);
  });

  test('a lost message shrinks to one broadcast and its loss', async () => {
    const experiment = await host(
      gossip('changed = spread'),
      { ...BROADCAST, nodes: 2 },
      { only: [], drop: 1, durationMs: 200 },
    );
    const steps = [];
    runTrial(experiment, '1', { schedule: (step) => steps.push(step) });
    expect(shrinkSchedule(experiment, steps, { maxWork: 30_000 }).steps.map((step) => step.do)).toEqual([
      'request',
      'drop',
      'settle',
    ]);
  });

  test('a node that answers no read leaves the verdict unknown', async () => {
    expect(await outcomeOf('serve({ read() {} })', BROADCAST)).toBe('unknown');
  });

  test.each([
    ['grid', 'n1 n3|n0 n2 n4|n1|n0 n4|n1 n3'],
    ['line', 'n1|n0 n2|n1 n3|n2 n4|n3'],
    ['tree', 'n1 n2|n0 n3 n4|n0|n1|n1'],
    ['tree4', 'n1 n2 n3 n4|n0|n0|n0|n0'],
  ])('the topology %s', (name, expected) => {
    const neighbours = Object.values(topologyOf(name, ['n0', 'n1', 'n2', 'n3', 'n4']));
    expect(neighbours.map((ids) => ids.join(' ')).join('|')).toBe(expected);
  });
});

test.each([
  [{ workload: 'raft' }, 'no workload "raft". Choose from: lin-kv, broadcast, echo'],
  [{ topology: 'ring' }, 'no topology "ring"'],
  [{ args: {} }, 'args takes a list'],
  [{ env: [] }, 'env takes an object'],
  [{ nodes: 0 }, 'number of nodes'],
])('the options %j are refused', async (options, message) => {
  await expect(host('', options)).rejects.toThrow(message);
});
