/** The faults `kill` and `deploy`, and the options `next`, `graceMs` and `restart` of `program()`. */
import { join } from 'node:path';
import {
  clientWorkload,
  defineProtocol,
  explore,
  loadProtocol,
  program,
  replay,
  run,
  scenario,
  shrink,
} from 'squall-sim';
import { describe, expect, test } from 'vitest';
import { createExperiment } from '../../../dist/trial/experiment.js';
import { runSeed, strategiesOf } from '../../../dist/trial/seed.js';
import { fingerprintOf, replayTrial, runStrategy } from '../../../dist/trial/trial.js';
import { project } from '../../library/support.ts';

const fixture = (name) => new URL(`./fixtures/${name}.mjs`, import.meta.url);
const fileOf = (source) => join(project({ 'main.mjs': source }), 'main.mjs');
const client = await program(fixture('journal-client'));
const told = ({ violations }) => violations.map(({ property, message }) => `${property}: ${message}`).join();
const factsOf = ({ history }) =>
  history.filter(({ process }) => process === 'nemesis').map(({ f, value }) => `${f} ${value ?? ''}`.trim());

async function journal(options, faults = ['kill', 'deploy']) {
  const actor = await program(fixture('journal'), { graceMs: 1000, ...options });
  return defineProtocol({
    name: 'journal',
    roles: { journals: { count: 1, actor }, clients: { count: 1, actor: client } },
    workload: clientWorkload({ role: 'clients', model: 'set', clients: 2 }),
    faults,
  });
}

async function alone(source, options = {}, count = 1) {
  const roles = { nodes: { count, actor: await program(fileOf(source), options) } };
  return defineProtocol({ name: 'alone', roles, faults: ['kill', 'deploy', 'crash', 'pause'] });
}

function firstFailure(protocol, pins) {
  const faults = { ...pins, strategy: 'classic' };
  const experiment = createExperiment(protocol, { faults });
  for (let seed = 1; seed <= 60; seed++) {
    if (runSeed(experiment, `${seed}`)[0].verdict === 'invalid') return run(protocol, { seed, faults });
  }
  throw new Error('No seed failed.');
}

test('a correct program passes, and each seed replays with nothing added, skipped or illegal', async () => {
  const protocol = await journal({ restart: true, env: { FRAGILE: 1 }, next: { env: { VERSION: 2 } } });
  const seen = new Set();
  for (const only of [
    ['kill', 'deploy'],
    ['kill', 'deploy', 'delay', 'drop', 'pause', 'clog', 'partition', 'clock'],
  ]) {
    const experiment = createExperiment(protocol, { faults: { only, durationMs: 800 } });
    for (let seed = 1; seed <= 3; seed++) {
      const schedule = [];
      const [classic] = strategiesOf(experiment, `${seed}`);
      const seeded = runStrategy(experiment, `${seed}`, classic, { schedule: (step) => schedule.push(step) });
      const again = replayTrial(experiment, schedule);
      expect(seeded.violations, `seed ${seed}`).toEqual([]);
      expect([fingerprintOf(again), again.added, again.skipped, again.illegal], `seed ${seed}`).toEqual([
        fingerprintOf(seeded),
        0,
        [],
        [],
      ]);
      for (const step of schedule) seen.add('killAfter' in step ? 'killAfter' : step.do);
    }
  }
  expect([...seen]).toEqual(expect.arrayContaining(['kill', 'killAfter', 'deploy', 'restart']));
});

describe('kill', () => {
  test('falls between two changes to a file, and shrinks', async () => {
    const protocol = await journal({ env: { FLAW: 'rewrites' } }, ['kill']);
    const shrunk = shrink(protocol, firstFailure(protocol, { durationMs: 400 }), { timeoutMs: 500 });
    expect(told(shrunk)).toMatch(/^lost-elements/);
    expect(shrunk.story()).toMatch(/empties set.*j1 is killed during that step/s);
  });

  test('closes connections, refuses new ones, and leaves unsynced files to a later crash', async () => {
    const cluster = scenario(await journal({}));
    const last = () => cluster.result().history.findLast(({ process }) => typeof process === 'number');
    cluster.request('c1', { f: 'add', value: 1 }).deliverAll();
    cluster.request('c1', { f: 'add', value: 2 }).deliver().kill('j1').deliverAll();
    expect(last()).toMatchObject({ type: 'info', value: 2 });
    cluster.request('c1', { f: 'read' }).deliverAll();
    expect(last().error).toContain('ECONNREFUSED');
    cluster.restart('j1').request('c1', { f: 'read' }).deliverAll();
    expect(last().value).toEqual([1]);
    cluster.crash('j1').restart('j1').request('c1', { f: 'read' }).deliverAll();
    expect(last().value).toEqual([]);
    cluster.request('c1', { f: 'read' }).kill('c1');
    expect(last()).toMatchObject({ type: 'info', error: 'the node was killed' });
  });

  test('inside a step lets out all that came before it and nothing after, even past the restart', async () => {
    const source = `import fs from 'node:fs'; import net from 'node:net';
      let got = 0;
      net.createServer((socket) => socket.on('data', (chunk) => (got += chunk.length))).listen(1);
      const socket = net.connect(1, 'n2').on('error', () => {});
      export const snapshot = () => [got, fs.existsSync('a'), fs.existsSync('b')];
      export function request() { socket.write('x'.repeat(200_000)); fs.mkdirSync('a'); socket.write('y'); fs.mkdirSync('b'); }`;
    const cluster = scenario(await alone(source, {}, 2)).deliverAll();
    cluster.step({ do: 'request', node: 'n1', f: 'go', killAfter: 2 }).restart('n1').deliverAll();
    expect([cluster.state('n1'), cluster.state('n2')]).toEqual([
      [0, true, false],
      [200_000, false, false],
    ]);
  });

  test("is a crash that loses none of an actor's writes, and keeps none that come after it", async () => {
    const actor = {
      start: (context) => [context.read('before'), context.read('after')],
      request(_state, { id }, context) {
        context.write('before', 1);
        context.reply(id, 'ok');
        context.write('after', 1);
        context.sync();
      },
    };
    const protocol = defineProtocol({ name: 'writer', roles: { nodes: { count: 1, actor } }, faults: ['kill'] });
    const cluster = scenario(protocol).step({ do: 'request', node: 'n1', f: 'go', killAfter: 0 });
    expect(cluster.restart('n1').crash('n1').restart('n1').state('n1')).toEqual([1, undefined]);
    await expect(explore(protocol)).rejects.toThrow('explore cannot try the fault kill');
    expect(() => run(protocol, { faults: { only: ['deploy'] } })).toThrow('strikes only a program()');
  });

  test('breaks no correct Paxos, with or without crashes', async () => {
    const protocol = await loadProtocol('paxos-three-field');
    let kills = 0;
    for (let seed = 1; seed <= 30; seed++) {
      const { verdict, faultsFired } = run(protocol, {
        seed,
        faults: { only: ['delay', 'duplicate', 'crash', 'kill'] },
      });
      expect(verdict).toBe('valid');
      kills += faultsFired.kill;
    }
    expect(kills).toBeGreaterThan(30);
  });
});

describe('deploy', () => {
  const DEPLOY = [{ do: 'deploy', node: 'j1' }];
  const CONNECT = [
    { do: 'request', node: 'c1', f: 'read' },
    { do: 'deliver', from: 'c1', to: 'j1', type: 'connect' },
  ];
  const GRACE_ENDS = { do: 'timer', node: 'j1', name: 'grace period' };
  const ALL = ['deploy', 'delay', 'crash', 'partition', 'pause'];

  test('runs the next version on the old disk, beside the old one, until the healed phase has finished the roll', async () => {
    const old = `import fs from 'node:fs'; fs.writeFileSync('left', 'by 1'); setInterval(() => {}, 1e6);
      export const snapshot = () => 'old'; export const request = () => new Promise(() => {});`;
    const file = fileOf(`import fs from 'node:fs';
      export const snapshot = () => [fs.readFileSync('left', 'utf8'), fs.readFileSync(import.meta.filename, 'utf8').includes('argv'), process.argv[2], process.env.KEPT];
      export const request = () => {};`);
    const cluster = scenario(await alone(old, { env: { KEPT: 'yes' }, next: { file, args: ['new'] } }, 2));
    cluster.request('n1', { f: 'wait' }).deploy('n1');
    expect(cluster.result().history.at(-2)).toMatchObject({ f: 'wait', type: 'info' });
    expect(() => cluster.deploy('n2')).toThrow('the deploy of n1 had not finished');
    const next = ['by 1', true, 'new', 'yes'];
    expect([cluster.restart('n1').state('n1'), cluster.state('n2')]).toEqual([next, 'old']);
    expect(cluster.kill('n1').settle().state('n2')).toEqual(next);
    expect(cluster.state('n1')).toEqual(next);
  });

  test('a program that lingers breaks shutdown in a run with other faults too', async () => {
    const protocol = await journal({ env: { FLAW: 'lingers' } }, ['deploy', 'delay', 'partition']);
    const shrunk = shrink(protocol, firstFailure(protocol, { partition: 0.5, durationMs: 300 }), { timeoutMs: 500 });
    expect(told(shrunk)).toBe('shutdown: j1 was still running 1,000 ms after SIGTERM, kept alive by a timer');
    expect(shrunk.story()).toMatch(/a deploy sends j1 SIGTERM.*j1's grace period ends/s);
  });

  test.each([
    ['a late message', [...DEPLOY, GRACE_ENDS]],
    ['a partition', [{ do: 'partition', sides: [['j1'], ['c1']] }, ...DEPLOY, GRACE_ENDS]],
    ['a paused peer', [{ do: 'pause', node: 'c1' }, ...DEPLOY, GRACE_ENDS]],
    ['a peer that crashed before', [{ do: 'crash', node: 'c1' }, { do: 'restart', node: 'c1' }, ...DEPLOY, GRACE_ENDS]],
  ])('a program that %s holds up is killed, and not blamed', async (_name, steps) => {
    const played = replay(await journal({}, ALL), [...CONNECT, ...steps, { do: 'settle' }]);
    expect(played.verdict).toBe('valid');
    expect(played.story()).toContain('perhaps because of a fault');
  });

  test('the ticks of a long wait take a few lines of the story', async () => {
    const protocol = await alone(`setInterval(() => {}, 500); process.on('SIGTERM', () => {});`, {}, 2);
    const lines = replay(protocol, [{ do: 'deploy', node: 'n1' }, { do: 'settle' }])
      .story()
      .split('\n');
    expect(lines.at(-1)).toContain('breaks shutdown');
    expect(lines.length).toBeLessThan(12);
  });

  test('the healed phase gives a whole grace period to a program that was held up', async () => {
    const source = `process.on('SIGTERM', () => setTimeout(() => setTimeout(() => process.exit(), 400), 400)); setInterval(() => {}, 1e6);`;
    const steps = [
      { do: 'deploy', node: 'n1' },
      { do: 'pause', node: 'n1' },
      { do: 'settle', at: 5000 },
    ];
    const played = replay(await alone(source, { graceMs: 1000 }), steps);
    expect(factsOf(played)).toEqual(['deploy n1', 'pause n1', 'resume n1', 'calm', 'exit n1', 'restart n1']);
    expect(played.story()).toContain('exited with status 0');
  });

  test.each([
    ['process.exit(143)', /^$/],
    ['process.exit(1)', /^exception: n1 exited with status 1 \(main.mjs:.*\) after SIGTERM$/],
    ['null.oops', /^exception: n1.*handling SIGTERM: threw TypeError/],
    ['{}', /^shutdown: n1 .*30,000 ms.*kept alive by the open port 80$/],
  ])('a listener that does %s', async (action, words) => {
    const protocol = await alone(
      `import net from 'node:net'; net.createServer().listen(80); process.on('SIGTERM', () => ${action});`,
    );
    expect(told(replay(protocol, [{ do: 'deploy', node: 'n1' }, { do: 'settle' }]))).toMatch(words);
  });

  test.each([
    [{ graceMs: 0 }, '"graceMs"'],
    [{ restart: 'always' }, '"restart"'],
    [{ next: './v2.mjs' }, '"next"'],
    [{ next: { flie: 'v2.mjs' } }, 'flie'],
    [{ next: { file: 'absent.mjs' } }, 'There is no file absent.mjs'],
  ])('refuses %j', async (options, words) => {
    await expect(program(fixture('journal'), options)).rejects.toThrow(words);
  });
});

describe('restart: true', () => {
  const beside = async (source) =>
    defineProtocol({
      name: 'beside',
      roles: {
        servers: {
          count: 1,
          actor: await program(fileOf(`export const request = ({ value }) => ({ type: 'ok', value });`)),
        },
        workers: { count: 1, actor: await program(fileOf(source), { restart: true }) },
      },
      workload: clientWorkload({ model: 'register', clients: 1, next: () => ({ f: 'write', value: 1 }) }),
      faults: [],
    });

  test('a crash loop is no pass, though the other nodes serve', async () => {
    const { verdict, reason } = run(await beside('throw new Error("no config");'), { seed: 1 });
    expect([verdict, reason]).toEqual([
      'unknown',
      expect.stringMatching(/^w1 is in a crash loop: it threw Error: no config/),
    ]);
  });

  test('a next version that cannot start is no pass either', async () => {
    const protocol = await alone('setInterval(() => {}, 1e6);', {
      restart: true,
      next: { file: fileOf('null.oops;') },
    });
    const { verdict, reason } = replay(protocol, [{ do: 'deploy', node: 'n1' }, { do: 'settle' }]);
    expect([verdict, reason]).toEqual(['unknown', expect.stringContaining('n1 is in a crash loop')]);
  });

  test('a failed always and a refusal still end the run', async () => {
    const asserting = await beside(`globalThis[Symbol.for('squall-sim.program')].always(false, 'never');`);
    expect(told(run(asserting, { seed: 1 }))).toMatch(/^assertion/);
    const refused = await beside(`import { Worker } from 'node:worker_threads'; setTimeout(() => new Worker('x'), 1);`);
    expect(() => run(refused, { seed: 1 })).toThrow(/Worker/);
  });
});
