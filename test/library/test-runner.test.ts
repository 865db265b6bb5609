import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { clientWorkload, consensusWorkload, replay, scenario, testProtocol, testSchedule } from 'squall-sim';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { ROOT, scratch } from '../support/cli.ts';
import { BELOW_TWO, counter, messageOf } from './support.ts';

afterEach(() => vi.unstubAllEnvs());

describe('testProtocol', () => {
  test('says what a pass covered', () => {
    const protocol = counter({ sometimes: ['ticked', 'never'] }, (_state, context) => context.sometimes('ticked'));
    expect(testProtocol(protocol, { seeds: 10 })).toMatchObject({ runs: 10, progressed: 10, unreached: ['never'] });
  });

  test('throws the shrunk story, and SQUALL_SEED brings it back', () => {
    const out = join(scratch(), 'failure');
    const message = messageOf(() => testProtocol(counter(BELOW_TWO), { fromSeed: 40, out }));
    const [, seed] = /Replay it: SQUALL_SEED=(4\d) npx vitest run/.exec(message);
    expect(message).toMatch(/^counter breaks below-two \(seed 4\d.*\)\n\n(.*\n)*2 {2}n\d.*ticks=2/);
    expect(existsSync(join(out, 'report.html'))).toBe(true);
    expect(replay(counter(BELOW_TWO), out)).toMatchObject({ verdict: 'invalid', steps: 2 });

    vi.stubEnv('SQUALL_SEED', seed);
    expect(messageOf(() => testProtocol(counter(BELOW_TWO), { out }))).toBe(message);
    expect(testProtocol(counter()).runs).toBe(1);
  });

  test("points at the user's line, for an exception and for a mistake", () => {
    for (const onTick of [() => null.field, () => Math.random()]) {
      expect(messageOf(() => testProtocol(counter({}, onTick)))).toContain('test-runner.test.ts');
    }
  });

  test('shows where the runs of a protocol that does not repeat itself part', () => {
    let ticks = 0;
    const protocol = counter({}, (state) => Object.assign(state, { id: ticks++ }));
    expect(messageOf(() => testProtocol(protocol))).toMatch(/breaks determinism.*two runs of seed 1 part at step/s);
  });

  test('never passes when nothing was tested', () => {
    const workload = { ...clientWorkload({ next: () => ({ f: 'read' }) }), drive() {}, goal: undefined };
    expect(() => testProtocol(counter({ workload }), { seeds: 5 })).toThrow(
      'no progress in 5 runs, so nothing was tested',
    );
    expect(() => testProtocol(counter(), { maxSteps: 1 })).toThrow(
      'cannot be judged: the run was stopped at its limit',
    );
    expect(() => testProtocol(counter(), { seeds: 0 })).toThrow('seeds must be a whole number of at least 1');
  });
});

describe('testSchedule', () => {
  const known = join(ROOT, 'runs/known/paxos-two-field.ndjson');

  test('fails on the flaw and passes on the fix', () => {
    expect(() => testSchedule('paxos-two-field', known)).toThrow(
      /^paxos-two-field breaks agreement.* \(following .*ndjson\)/,
    );
    expect(testSchedule('paxos-three-field', known).verdict).toBe('valid');
  });

  test('requires progress once the schedule is over', () => {
    const actor = { start: () => ({}), request() {} };
    const stuck = counter({ roles: { nodes: { count: 1, actor } }, workload: consensusWorkload() });
    expect(() => testSchedule(stuck, [{ do: 'crash', node: 'n1' }])).toThrow('breaks termination');
  });

  test.each([
    [[], 'it has no steps'],
    [[{ do: 'crash', node: 'x1' }], 'there is no node x1'],
    [[{ do: 'deliver', from: 'p1', to: 'a1', type: 'renamed' }], 'none of its messages could be delivered'],
  ])('refuses a schedule that tests nothing: %j', (steps, reason) => {
    expect(() => testSchedule('paxos-three-field', steps)).toThrow(`so it tests nothing: ${reason}`);
  });
});

describe('a scenario', () => {
  const proposing = () => scenario('paxos-three-field').request('p1', { f: 'propose', value: 'x' });

  test('runs to a decision, and its schedule replays', () => {
    const cluster = proposing().drop({ to: 'a3' }).deliverAll();
    expect(cluster.state('l1')).toMatchObject({ decided: 'x' });
    const run = cluster.check();
    expect(replay('paxos-three-field', run)).toMatchObject({ fingerprint: run.fingerprint, skipped: [] });
  });

  test('holds messages back from nodes that cannot take them', () => {
    const cluster = proposing().pause('a1').crash('a2').partition(['p1'], ['a3']);
    expect(() => cluster.deliverAll()).toThrow('a1 was paused');
    cluster.resume('a1').deliverAll();
    expect(cluster.inFlight().map(({ to }) => to)).toEqual(['a2', 'a3']);
    expect(cluster.restart('a2').heal().timer('p1').settle().state('l2').decided).not.toBeNull();
  });

  test('duplicates a message', () => {
    const cluster = proposing().deliver({ to: 'a2' }).duplicate({ type: 'prepare' });
    expect(cluster.inFlight({ from: 'a2' })).toMatchObject([{ type: 'promise' }, { message: { ballot: 1 } }]);
  });

  test('says what was in flight when a step does not apply', () => {
    const cluster = proposing().deliver().drop();
    expect(messageOf(() => cluster.deliver({ type: 'accept', to: 'a1' })).split('\n')).toEqual([
      'Cannot deliver accept to a1 after step 2: none is in flight.',
      'In flight:',
      '  p1 to a3: {"ballot":1,"type":"prepare"}',
      expect.stringContaining('  a1 to p1: {'),
    ]);
    expect(() => cluster.restart('a1')).toThrow('a1 was running');
    expect(() => cluster.crash('a1').state('a1')).toThrow('it is crashed');
    expect(() => cluster.deliver({ too: 'a1' })).toThrow('has no option "too"');
  });

  test('throws at the step that breaks an invariant', () => {
    const cluster = scenario(counter(BELOW_TWO)).timer('n1');
    expect(() => cluster.timer('n1')).toThrow('counter breaks below-two (in this scenario)');
    expect(cluster.result().verdict).toBe('invalid');
  });

  test('that has done nothing does not pass', () => {
    expect(() => scenario('paxos').check()).toThrow('cannot be judged: no step was taken');
  });
});
