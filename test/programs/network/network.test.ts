import fc from 'fast-check';
import { defineProtocol, defineWorkload, replay, run, shrink } from 'squall-sim';
import { expect, test } from 'vitest';
import { typeOfBytes } from '../../../dist/programs/network/describe.js';
import { programActor } from '../../../dist/programs/program/actor.js';
import { FAULT_NAMES } from '../../../dist/sim/cluster/faults.js';
import { createExperiment } from '../../../dist/trial/experiment.js';
import { fingerprintOf, replayTrial } from '../../../dist/trial/trial.js';
import { runTrial } from '../../support/trials.ts';

let printed = [];
const load = (name, env) =>
  programActor(new URL(`./fixtures/${name}.cjs`, import.meta.url), { env }, (line) => printed.push(line));

async function streaming(env = {}, requests = 12) {
  const actor = await load('streams', { PEERS: 's1,s2,c1', ...env });
  const workload = defineWorkload({
    drive(clients) {
      for (let at = 0; at < (clients.healed ? 3 : requests); at++) {
        const ask = () => clients.request(['c1', 's1', 's2'][at % 3], { f: clients.healed ? 'last' : 'send' });
        clients.after(clients.healed ? 1 : clients.random.below(1000), ask);
      }
    },
  });
  const roles = { servers: { count: 2, actor }, clients: { count: 1, immune: true, actor } };
  return defineProtocol({ name: 'streams', roles, workload });
}
const protocol = await streaming();

/** Runs seeds until all that is `wanted` has been printed, and returns what was. */
function met(only, wanted, most = 60) {
  printed = [];
  const experiment = createExperiment(protocol, { faults: { only } });
  for (let seed = 1; seed <= most && !wanted.every((line) => printed.includes(line)); seed++) {
    expect(runTrial(experiment, `${seed}`).violations).toEqual([]);
  }
  return [...new Set(printed)].sort();
}

test('without faults, writes are cut, coalesced and held back, and nothing stalls or resets', () => {
  expect(met([], ['never'], 2)).toEqual(['back-pressure', 'coalesced', 'cut', 'whole']);
});

test.for([
  ['drop', ['stalled', 'ECONNRESET', 'ECONNREFUSED']],
  ['partition', ['stalled']],
  ['crash', ['ECONNRESET', 'probed']],
  ['duplicate', ['repeated datagram']],
])('the fault %s brings %j, and never a wrong byte', ([fault, wanted]) => {
  expect(met([fault], wanted)).toEqual(expect.arrayContaining(wanted));
});

test('an immune program is partitioned and loses connections, but is never crashed or paused', () => {
  const experiment = createExperiment(protocol, { faults: { only: ['partition', 'drop', 'crash', 'pause'] } });
  const struck = new Set();
  const schedule = (step) => {
    if (step.do === 'partition' ? step.sides?.flat().includes('c1') : [step.node, step.from].includes('c1')) {
      struck.add(step.do);
    }
  };
  for (let seed = 1; seed <= 40 && !(struck.has('partition') && struck.has('drop')); seed++) {
    runTrial(experiment, `${seed}`, { schedule });
  }
  expect(['partition', 'drop', 'crash', 'pause'].filter((fault) => struck.has(fault))).toEqual(['partition', 'drop']);
});

test('every seed is clean, connects once healed, and replays with nothing added', () => {
  const holds = (only, seed) => {
    const experiment = createExperiment(protocol, { faults: { only } });
    const schedule = [];
    const seeded = runTrial(experiment, `${seed}`, { schedule: (step) => schedule.push(step) });
    expect(seeded.violations).toEqual([]);
    const last = seeded.history.filter(({ f, type }) => f === 'last' && type !== 'invoke');
    expect(last.map(({ type }) => type)).toEqual(['ok', 'ok', 'ok']);
    const again = replayTrial(experiment, schedule);
    expect([fingerprintOf(again), again.added, again.illegal]).toEqual([fingerprintOf(seeded), 0, []]);
  };
  fc.assert(fc.property(fc.subarray([...FAULT_NAMES]), fc.nat(), holds), { numRuns: 3, seed: 1, endOnFailure: true });
});

test('a reader that takes a read for a write is caught, and its shrunk run is legal', async () => {
  const flawed = await streaming({ BUG: 1 }, 1);
  const options = { faults: { only: ['delay', 'drop'] } };
  let whole = run(flawed, { seed: 1, ...options });
  for (let seed = 2; whole.verdict !== 'invalid'; seed++) whole = run(flawed, { seed, ...options });
  const short = shrink(flawed, whole, { timeoutMs: 500 });
  expect([short.verdict, short.illegal]).toEqual(['invalid', []]);
  expect(replay(protocol, short.schedule).violations).toEqual([]);
  expect(short.story()).toMatch(/(?<!sends) connects to (s\d):7000\n.*\1 gets part of a message \(\d+ bytes?: /s);
});

const ask = (f, node = 'n1') => ({ do: 'request', node, f });
const toServer = (type) => ({ do: 'deliver', from: 'n1', to: 'n2', type });
const toClient = (type) => ({ do: 'deliver', from: 'n2', to: 'n1', type });
const [CRASH, RESTART] = ['crash', 'restart'].map((verb) => ({ do: verb, node: 'n2' }));
const [CONNECT, ACCEPTED] = [toServer('connect'), toClient('connection accepted')];
const waiting = defineProtocol({
  name: 'waiting',
  roles: { nodes: { count: 2, actor: await load('waiter') } },
  workload: defineWorkload({ drive: (clients) => clients.after(5000, () => {}) }),
});

test.for([
  ['stays half open after a crash', [ask('connect'), CONNECT, ACCEPTED, CRASH], ['connect']],
  ['is reset once written to', [ask('connect'), CONNECT, ACCEPTED, CRASH, ask('write')], ['connect', 'ECONNRESET']],
  ['is reset by keep-alive', [ask('keep'), CONNECT, ACCEPTED, CRASH], ['connect', 'ECONNRESET']],
  ['is reset by keep-alive that starts late', [ask('keep'), CONNECT, CRASH, RESTART], ['connect', 'ECONNRESET']],
  ['times out', [ask('keep'), CONNECT, ACCEPTED, CRASH, { ...RESTART, at: 20_000 }], ['connect', 'ETIMEDOUT']],
  ['opens once a crashed peer is back', [CRASH, ask('keep')], ['connect']],
  ['ends when its peer exits', [ask('connect'), CONNECT, ACCEPTED, ask('exit', 'n2')], ['connect', 'end']],
  ['is refused after that', [ask('exit', 'n2'), ask('connect')], ['ECONNREFUSED']],
])('a connection %s', ([, steps, events]) => {
  printed = [];
  const { skipped, violations } = replayTrial(createExperiment(waiting, {}), [...steps, { do: 'settle' }]);
  expect([printed, skipped, violations]).toEqual([events, [], []]);
});

test('no schedule can repeat a segment, or let one overtake another', () => {
  const steps = [ask('connect'), CONNECT, CONNECT, ask('exit', 'n2'), toClient('connection closed')];
  expect(replay(waiting, steps).skipped.map(({ reason }) => reason)).toEqual([
    'a connection repeats nothing',
    'an earlier part of its connection had not arrived',
  ]);
});

test('nodes have names and addresses, and nothing else resolves', async () => {
  const plain = { start() {}, message: () => expect.unreachable() };
  const roles = { nodes: { count: 2, actor: await load('names') }, actors: { count: 1, actor: plain } };
  const workload = defineWorkload({ drive: (clients) => clients.after(100, () => {}) });
  printed = [];
  runTrial(createExperiment(defineProtocol({ name: 'names', roles, workload }), { faults: { only: [] } }), '1');
  expect([...new Set(printed)]).toEqual([
    '10.0.0.1 10.0.0.2 n2',
    '10.0.0.1 to 10.0.0.2',
    'connect ECONNREFUSED 10.0.0.2:81',
    '127.0.0.1 to 127.0.0.1',
    '10.0.0.1 to 10.0.0.1',
    'connect ECONNREFUSED 10.0.0.3:80',
    'getaddrinfo ENOTFOUND n9',
    'connect EHOSTUNREACH 10.0.0.9:80',
  ]);
});

test.for([
  ['PUT /k/1 HTTP/1.1\r\nContent-Length: 1\r\n\r\n5', 'PUT /k'],
  ['GET /a7f3?x=1 HTTP/1.1\r\nHo', 'GET /'],
  ['HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nhi\r\n0\r\n\r\n', '200 OK'],
  ['{"type":"vote","term":3}\n', 'vote'],
  ['SET a 1\r\nGET a\r\n', 'SET'],
  ['\x00\x1b\xff', 'data'],
])('the bytes %j have the type %s', ([bytes, type]) => {
  expect(typeOfBytes(bytes, 'data')).toBe(type);
});
