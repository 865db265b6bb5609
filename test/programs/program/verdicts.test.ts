/** A program gets the blame for what it did, in words that say so, and for nothing else. */
import { join } from 'node:path';
import { clientWorkload, defineProtocol, program, run, scenario } from 'squall-sim';
import { expect, onTestFinished, test, vi } from 'vitest';
import { loadExperiment } from '../../../dist/trial/experiment.js';
import { project } from '../../library/support.ts';
import { runTrial } from '../../support/trials.ts';

const SERVE = `let stored = null;
  const serve = ({ f, value }) => ({ type: 'ok', value: f === 'write' ? (stored = value) : stored });`;
const REGISTER = `${SERVE} export const request = serve;`;

async function protocolOf(...sources) {
  const roles = {};
  for (const [at, source] of sources.entries())
    roles[['servers', 'jobs'][at]] = {
      count: 1,
      actor: await program(join(project({ 'main.mjs': source }), 'main.mjs')),
    };
  return defineProtocol({ name: 'verdicts', roles, workload: clientWorkload({ model: 'register', clients: 1 }) });
}

const calmly = async (...sources) => run(await protocolOf(...sources), { seed: 1, faults: { only: [] } });
const told = async (...sources) =>
  (await calmly(...sources)).violations.map(({ property, message }) => `${property}: ${message}`).join();

test.each([
  ['process.exit(0);', /^exception: s1 exited with status 0 \(main.mjs:1:\d+\), and so clients completed 0/],
  ['await new Promise(() => {});', /^exception: s1.*never finished loading.*status 13/],
  ['setInterval(() => {}, 60_000); await new Promise(() => {});', /^exception: s1 never finished loading/],
  ['process.on("exit", () => { process.exitCode = 5; }); process.exit(0);', /exited with status 5/],
  ['throw new Error("x".repeat(1e6));', /^exception: .{100,2500}$/],
])('is told as what it is: %s', async (start, words) => {
  const message = await told(`${start} ${REGISTER}`);
  expect(message).toMatch(words);
  expect(message).not.toContain('timeoutMs');
});

test('a job that has finished is named, but not blamed, when the servers stall', async () => {
  expect(await told('export const request = () => new Promise(() => {});', '')).toMatch(
    /^termination: .*j1 had nothing left to do/,
  );
});

test('a program that reads its standard input does not end', async () => {
  const job = 'process.on("beforeExit", () => { throw new Error("ended"); });';
  expect(await told(REGISTER, `${job} process.stdin.resume();`)).toBe('');
  expect(await told(REGISTER, `${job} process.stdin.resume().unref();`)).toContain('ended');
});

test('code that an async function lets run on after an exit changes no file and sends nothing', async () => {
  const server = `import dgram from 'node:dgram'; import net from 'node:net';
    dgram.createSocket('udp4', () => process.exit(1)).bind(9);
    net.createServer((socket) => socket.on('error', () => {}).on('data', () => process.exit(2))).listen(9); ${REGISTER}`;
  const job = `import dgram from 'node:dgram'; import { once } from 'node:events'; import fs from 'node:fs'; import net from 'node:net';
    if (fs.existsSync('late')) process.exit(3);
    const [udp, tcp] = [dgram.createSocket('udp4'), net.connect(9, 's1')];
    udp.connect(9, 's1');
    await Promise.all([once(udp, 'connect'), once(tcp, 'connect')]);
    const write = () => { fs.writeFileSync('late', '', { flush: true }); fs.fsyncSync(fs.openSync('.', 'r')); };
    for (const act of [() => process.exit(0), () => udp.send('late'), () => tcp.write('late'), write]) (async () => act())();`;
  const played = scenario(await protocolOf(server, job));
  while (played.inFlight().length > 0) played.deliver();
  const result = played.crash('j1').restart('j1').result();
  expect(result.violations).toEqual([]);
  expect(result.story()).toContain('exited');
});

test('an error that holds itself is only the outcome of its request', async () => {
  const { verdict, history } = await calmly(`${SERVE} let calls = 0;
    export function request(operation) {
      const error = ++calls === 1 ? { message: 'refused', stack: '' } : { code: 7 };
      if (calls <= 2) throw Object.assign(error, { error });
      return serve(operation);
    }`);
  expect(verdict).toBe('valid');
  expect(history.flatMap(({ error }) => error ?? [])).toEqual(['refused', expect.stringContaining('code: 7')]);
});

test('a run without a trace goes as one with it, whatever its logs and its snapshot do', async () => {
  const folder = project({
    'main.mjs': `let calls = 0;
      const counted = () => ++calls;
      export const snapshot = () => ({ calls: counted() });
      export function request() {
        console.error('%j', { toJSON: counted }, { get [Symbol.toStringTag]() { return counted(); } });
        console.warn([{ [Symbol.for('nodejs.util.inspect.custom')]: counted }]);
        console.error('%j', { get field() { return counted(); } });
        if (calls % 2) console.error('%j', { big: 1n });
        return { type: 'ok', value: calls };
      }`,
    'protocol.mjs': `import { clientWorkload, defineProtocol, program } from 'squall-sim';
      const actor = await program(new URL('./main.mjs', import.meta.url));
      const workload = clientWorkload({ next: () => ({ f: 'ask' }) });
      export default defineProtocol({ name: 'logs', roles: { nodes: { count: 1, actor } }, workload });`,
  });
  const experiment = await loadExperiment({ protocol: join(folder, 'protocol.mjs') });
  const { history } = runTrial(experiment, '1');
  expect(history.filter(({ type }) => type === 'ok')).not.toEqual([]);
  expect(runTrial(experiment, '1', { trace() {} }).history).toEqual(history);
});

test('a timer of one millisecond does not make clients give up after the heal', async () => {
  const { history } = await calmly(`${SERVE} import fs from 'node:fs/promises';
    export async function request(operation) {
      for (let call = 0; call < 5; call++) await fs.stat('.');
      await new Promise((resolve) => setTimeout(resolve, 1));
      return serve(operation);
    }`);
  expect(history.filter(({ type, process }) => type === 'info' && typeof process === 'number')).toEqual([]);
});

test("neither the machine's zone nor an earlier process shows", async () => {
  vi.stubEnv('TZ', 'Asia/Kolkata');
  onTestFinished(() => void vi.unstubAllEnvs());
  const source = `import { Readable } from 'node:stream';
    for (const text of [['2020-03-01 10:00'], 'Mar 1 2020 10:00 (EST)'])
      if (new Date(text).getHours() !== 10) throw new Error('another zone');
    const prototype = Object.getPrototypeOf(Readable.from([])[Symbol.asyncIterator]());
    if (prototype.isMarked) throw new Error('an earlier process');
    prototype.isMarked = true; ${REGISTER}`;
  expect(await told(source)).toBe('');
});
