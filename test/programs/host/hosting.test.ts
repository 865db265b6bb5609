import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fingerprintOf, replayTrial } from '../../../trial/trial.ts';
import { runTrial } from '../../support/trials.ts';
import { HELPERS, host, hostFile, outcomeOf, outcomesOf, traceOf } from './programs.ts';

const NODE_API = join(import.meta.dirname, 'fixtures/node-api.mjs');

describe('a program that checks the Node API', () => {
  test('passes on Node itself', () => {
    const input = '{"src":"c0","dest":"n0","body":{"type":"init","msg_id":1}}\n';
    expect(spawnSync(process.execPath, [NODE_API], { input, encoding: 'utf8' }).stdout).toContain('init_ok');
  });

  test('passes hosted', async () => {
    const { verdict, violations } = runTrial(await hostFile(NODE_API, { nodes: 1 }, { only: [] }), '1');
    expect({ verdict, violations }).toEqual({ verdict: 'valid', violations: [] });
  });
});

test.each([
  ['data events', "process.stdin.on('data', (chunk) => echo(JSON.parse(chunk.toString())))"],
  ['readable events', "process.stdin.setEncoding('utf8').on('readable', () => echo(JSON.parse(process.stdin.read())))"],
  ['for await', '(async () => { for await (const chunk of process.stdin) echo(JSON.parse(chunk)); })()'],
  ['a stream of /dev/stdin', "require('fs').createReadStream('/dev/stdin').on('data', (c) => echo(JSON.parse(c)))"],
  ['a listener that comes late', 'setTimeout(() => listen(echo), 30)'],
  ['a test of require.main', 'if (require.main === module) listen(echo)'],
  ['an optional package', 'try { require("absent"); } catch { listen(echo); }'],
  ['sloppy mode', 'undeclared = 010; with (Math) listen(echo)'],
  [
    'questions',
    `const lines = require('node:readline/promises').createInterface({ input: process.stdin, output: process.stdout });
     (async () => { for (;;) echo(JSON.parse(await lines.question(''))); })()`,
  ],
  [
    'output in pieces',
    'console.log = (text) => { process.stdout.write(Buffer.from(text)); process.stdout.write("\\n\\n"); }; listen(echo)',
  ],
])('a node may use %s', async (_, source) => {
  expect(await outcomeOf(source)).toBe('valid');
});

test('TypeScript, several files, a test of import.meta and a program without an extension all load', async () => {
  const isMain = "import.meta.url === 'file://' + process.argv[1]";
  const files = {
    'main.ts': `import { Kind } from './kind.js'; ${HELPERS} if (${isMain} && Kind.Echo === 'echo') listen(echo);`,
    'kind.ts': `export enum Kind { Echo = 'echo' } if (${isMain}) process.exit(1);`,
  };
  expect(await outcomeOf(files)).toBe('valid');
  expect(await outcomeOf({ node: `#!/usr/bin/env node\n${HELPERS} listen(echo)` })).toBe('valid');
});

test('a program gets only the arguments and environment that it is given', async () => {
  const source = `if (JSON.stringify([process.argv.slice(2), process.env]) === '[["-x"],{"A":"b"}]') listen(echo)`;
  expect(await outcomeOf(source, { args: ['-x'], env: { A: 'b' } })).toBe('valid');
});

test.each([
  ['\nserve({ echo() { null.x; } })', /handling the request echo: threw TypeError: .* \(node\.js:2:\d+\)$/],
  ['\n\nserve({ async echo() { await 1; throw new Error("late"); } })', /unhandled: Error: late \(node\.js:3:\d+\)$/],
  ['listen(echo); setTimeout(() => Promise.reject({ code: 0 }), 5)', /timer 5ms: .* unhandled: { code: 0 }$/],
  ['listen(echo); const p = Promise.reject(1); setTimeout(() => p.catch(() => {}))', /rejection unhandled: 1$/],
  ['listen(echo); Promise.reject(1).finally(() => {})', /rejection unhandled: 1$/],
  ['\nrequire("assert").equal(1, 2)', /starting: threw AssertionError.*: 1 == 2 \(node\.js:2:\d+\)$/],
  ['\nserve({ echo() { try { process.exit(3); } catch {} } })', /exited with status 3 \(node\.js:2:\d+\)$/],
  ['const f = () => f() + 1; f()', /threw RangeError: Maximum call stack/],
  ['console.log("hello"); listen(echo)', /printed "hello", which is not JSON/],
  ['serve({ init: ({ body }) => send(undefined, "c0", body) })', /needs the strings "src" and "dest"/],
  ['serve({ echo: () => send("", "n0", { type: "x" }) })', /with the "src" "", which does not exist/],
  ['serve({ echo: () => send("n0", "n9", { type: "x" }) })', /to "n9", which does not exist/],
  ['serve({ echo: (message) => reply(message, { type: "pong" }) })', /the type must be "echo_ok" or "error"/],
  ['listen(() => {})', /did not answer the init message with init_ok$/],
  ['console.log = (text) => process.stdout.write(text); listen(echo)', /does not end with a newline$/],
  ['serve({ init: (message) => reply(message, { in_reply_to: 7 }) })', /answered init with .*"in_reply_to":7/],
])('%j is an exception', async (source, message) => {
  const outcome = await outcomeOf(source);
  expect(outcome).toMatch(/^exception: n0, at step \d+/);
  expect(outcome).toMatch(message);
});

test("a stack has only the program's lines, in their own files", async () => {
  const files = {
    'a.ts': "import { b } from './b';\nawait b();",
    'b.ts': 'type T = 1;\nexport async function b() {\n  throw Error("x");\n}',
  };
  const { violations } = runTrial(await host(files), '1');
  expect(violations[0].stack).toBe('Error: x\n    at b (b.ts:3:9)\n    at a.ts:2:7');
});

test.each([
  ['require("tls").createSecurePair()', /uses tls\.createSecurePair/],
  ['try { new (require("node:worker_threads").Worker)("x"); } catch {} listen(echo)', /worker_threads\.Worker/],
  [{ 'a.mjs': 'import { spawn } from "child_process"; spawn("ls")' }, /child_process\.spawn/],
  ['require("fs").readFileSync(0)', /fs.readFileSync on standard input .* use readline/],
  ['require("fs").statSync(".")', /uses fs.statSync/],
  ['serve({ echo: () => fetch("http://n1/").catch(() => {}) })', /uses the network/],
  ['require(process.env.X ?? "late")', /Cannot find module 'late'/],
  ['Deno.stdin', /uses Deno/],
  ['\nlet let', /Cannot load .*node\.js:2:\d+: /],
  ['require("./absent")', /Cannot find module '\.\/absent'/],
  [{ 'node.py': 'print(1)' }, /must be a JavaScript or TypeScript program/],
])('%j is refused', async (source, message) => {
  await expect(outcomeOf(source)).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  });
});

test('standard error, and what is written to files, shows in the state', async () => {
  const source = `const seen = []; serve({ echo(message) {
    console.error('seen', seen); seen.push(1); require('fs').appendFileSync('log', 'done\\n'); echo(message); } })`;
  const states = traceOf(await host(source, { nodes: 1 })).filter(
    ({ event, node }) => event === 'state' && node === 'n0',
  );
  expect(states.slice(1, 3).map(({ state }) => state.stderr)).toEqual([
    ['seen []', 'done'],
    ['seen [ 1 ]', 'done'],
  ]);
});

const RESTLESS = `
  if (globalThis.used || Array.prototype.used) throw Error('shared');
  globalThis.used = Array.prototype.used = true;
  serve({ echo(message) { setTimeout(echo, Math.random() * 200 + require('crypto').randomInt(9), message); } });`;

test('nodes share nothing, and a seed and its schedule repeat exactly, through every fault', async () => {
  const experiment = await host(RESTLESS, {}, { crash: 0.2, pause: 0.2, clock: 0.2 });
  for (const seed of ['1', '2', '3', '4']) {
    const steps = [];
    const trial = runTrial(experiment, seed, { schedule: (step) => steps.push(step) });
    expect(trial.violations).toEqual([]);
    expect(fingerprintOf(runTrial(experiment, seed))).toBe(fingerprintOf(trial));
    expect(fingerprintOf(replayTrial(experiment, steps))).toBe(fingerprintOf(trial));
  }
});

test('no schedule can fire timers out of order', async () => {
  const source =
    'let early; setTimeout(() => { early = true; }, 10); setTimeout(() => early || null.x, 20); listen(echo)';
  const trial = replayTrial(await host(source, { nodes: 1 }), [{ do: 'timer', node: 'n0', name: '20ms' }]);
  expect(trial).toMatchObject({ steps: 1, violations: [] });
});

test('requests and gossip wait for a slow handshake, which is made again after a crash', async () => {
  const source = `let peers; const seen = new Set(); serve({
    init: (message) => setTimeout(reply, message.dest === 'n1' ? 300 : 10, message),
    topology(message) { peers = message.body.topology[message.dest]; reply(message); },
    broadcast(message) { for (const peer of peers) send(message.dest, peer, { type: 'gossip' }); reply(message); },
    gossip: () => peers.length,
    read: (message) => reply(message, { messages: Array.from({ length: 999 }, (_, at) => at) }) })`;
  expect(outcomesOf(await host(source, { workload: 'broadcast' }, { crash: 0.1 }), 5)).not.toContain('exception');
});

test('a handshake may wait for other nodes', async () => {
  const source = `let init; serve({
    init(message) { init = message; send(message.dest, message.dest === 'n0' ? 'n1' : 'n0', { type: 'hello' }); },
    hello: () => reply(init), echo })`;
  expect(outcomesOf(await host(source, { nodes: 2 }, { only: [] }), 1)).toEqual(['valid']);
});
