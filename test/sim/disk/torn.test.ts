import fc from 'fast-check';
import { expect, test } from 'vitest';
import { settingsOf } from '../../../cli/flags.ts';
import { clientWorkload, defineProtocol, explore, run, shrink, testProtocol } from '../../../index.ts';
import { faultArbitrary } from '../../../library/fast-check.ts';
import { FAULT_NAMES } from '../../../sim/cluster/faults.ts';
import { stepProblem } from '../../../sim/recording/step-check.ts';
import { createExperiment } from '../../../trial/experiment.ts';
import { fingerprintOf, replayTrial } from '../../../trial/trial.ts';
import { runTrial } from '../../support/trials.ts';

const TORN = { faults: { only: ['crash', 'torn'] } };

/** One node that runs `put` for each request, and breaks its invariant if it restarts on a disk that `isBad`. */
const storing = (put, isBad, more = {}) =>
  defineProtocol({
    name: 'storing',
    roles: {
      stores: {
        count: 1,
        actor: {
          start: (context) => ({
            isBad: isBad((key) => context.read(key)),
            a: context.read('a'),
            b: context.read('b'),
          }),
          request(_state, { id, value }, context) {
            put(context, value);
            context.reply(id, 'ok');
          },
        },
      },
    },
    workload: clientWorkload({ next: ({ serial }) => ({ f: 'put', value: serial }) }),
    invariants: { whole: ({ stores }) => stores.every(({ state }) => !state.isBad) },
    ...more,
  });

const pointer = (syncsFirst, more?) =>
  storing(
    (context, value) => {
      context.write('noise', value);
      context.write(`record-${value}`, value);
      if (syncsFirst) context.sync();
      context.write('head', value);
      context.sync();
    },
    (read) => read('head') !== undefined && read(`record-${read('head')}`) === undefined,
    more,
  );

const overwriting = (isBad) =>
  storing((context) => {
    context.write('a', 1);
    context.write('a', 2);
    context.record('between');
    context.write('b', 1);
    context.sync();
    context.write('b', 2);
  }, isBad);

function afterCrash(crash, settings = TORN) {
  const events = [];
  const steps = [
    { do: 'request', node: 's1', f: 'put', value: 1, ...crash },
    { do: 'restart', node: 's1' },
  ];
  const experiment = createExperiment(
    overwriting(() => false),
    { ...settings, asWritten: true },
  );
  const trial = replayTrial(experiment, steps, { trace: (event) => events.push(event) });
  const { a, b } = events.findLast(({ event }) => event === 'state').state;
  return { disk: [a ?? 0, b ?? 0], trial, crash: events.find(({ event }) => event === 'crash') };
}

test.each([
  [{ crashAfter: 0 }, [0, 0]],
  [{ crashAfter: 0, keeps: [{ key: 'b' }] }, [0, 1]],
  [{ crashAfter: 0, keeps: [{ key: 'a' }] }, [2, 0]],
  [{ crashAfter: 0, keeps: [{ key: 'a', ordinal: 1 }] }, [1, 0]],
  [{ crashAfter: 0, afterWrites: 1, keeps: [{ key: 'a' }, { key: 'b' }] }, [1, 0]],
  [{ crashAfter: 1, keeps: [{ key: 'b' }] }, [2, 2]],
  [{ crashAfter: 0, keeps: [{ key: 'renamed', place: 2 }] }, [0, 1]],
  [{ crashAfter: 0, keeps: [{ key: 'gone' }] }, [0, 0]],
])('the crash %j leaves %j, and nothing that was written after it', (crash, disk) => {
  expect(afterCrash(crash).disk).toEqual(disk);
});

test('a crash between two writes stops what the handler records after it', () => {
  const records = (crash) => afterCrash(crash).trial.history.some(({ f }) => f === 'between');
  expect([1, 2].map((afterWrites) => records({ crashAfter: 0, afterWrites }))).toEqual([false, true]);
});

test('a tear is traced and counted, and is legal only with torn', () => {
  const torn = { crashAfter: 0, keeps: [{ key: 'a', ordinal: 1 }, { key: 'b' }] };
  const { crash, trial } = afterCrash(torn);
  expect(crash).toMatchObject({ keptWrites: ['a', 'b'], lostWrites: ['a'] });
  expect([trial.faults.torn, trial.illegal]).toEqual([1, []]);
  expect(afterCrash(torn, {}).trial.illegal).toMatchObject([
    { reason: { kind: 'ruled-out', text: 'the fault torn is off' } },
  ]);
});

test('seeds with torn replay exactly, and only they break the flawed store', () => {
  const failures = (protocol, settings) => {
    const experiment = createExperiment(protocol, settings);
    return Array.from({ length: 25 }, (_, seed) => {
      const steps = [];
      const trial = runTrial(experiment, `${seed}`, { schedule: (step) => steps.push(step) });
      const again = replayTrial(experiment, steps);
      expect(steps.map(stepProblem).filter(Boolean)).toEqual([]);
      expect([fingerprintOf(again), again.faults.torn, again.illegal]).toEqual([
        fingerprintOf(trial),
        trial.faults.torn,
        [],
      ]);
      return trial.verdict;
    }).filter((verdict) => verdict === 'invalid').length;
  };
  expect(failures(pointer(false), TORN)).toBeGreaterThan(2);
  expect(failures(pointer(false, { faults: ['crash', 'torn'] }), {})).toBeGreaterThan(2);
  expect(failures(pointer(true), TORN)).toBe(0);
  expect(failures(pointer(false), {})).toBe(0);
});

test('a shrunk run keeps only the write that matters, and its story says so', async () => {
  const runs = Array.from({ length: 10 }, (_, seed) => run(pointer(false), { ...TORN, seed }));
  const small = await shrink(
    pointer(false),
    runs.findLast(({ verdict }) => verdict === 'invalid'),
  );
  expect(small.steps).toBe(3);
  expect(small.story()).toMatch(/keeps head, loses noise.*record-\d/);
});

test('explore tries every subset, and every value of a key', async () => {
  const verdictOf = async (protocol, settings = TORN) =>
    (await explore(protocol, { ...settings, crashes: 1, operations: 2 })).verdict;
  expect(await verdictOf(pointer(false))).toBe('invalid');
  expect(await verdictOf(pointer(true))).toBe('valid');
  expect(await verdictOf(pointer(false), { faults: { only: ['crash'] } })).toBe('valid');
  expect(await verdictOf(overwriting((read) => read('a') === 1 && read('b') === 1))).toBe('invalid');
  await expect(async () => explore(pointer(false), TORN)).rejects.toThrow('Add --crashes 1');
});

test('torn is on only when named, and needs a way to crash', () => {
  expect(settingsOf({ faults: 'all' }).faults.only).toEqual(FAULT_NAMES);
  expect(settingsOf({ faults: 'all,torn' }).faults.only).toEqual([...FAULT_NAMES, 'torn']);
  expect(run(pointer(true), { seed: 1 }).faultsFired).not.toHaveProperty('torn');
  const allows = (faults, more?) =>
    createExperiment(pointer(true, more), { faults }).assumptions.faults.includes('torn');
  expect(() => allows({ only: ['torn'] })).toThrow('crashes are off');
  expect(() => allows({}, { faults: ['torn'] })).toThrow('crashes are off');
  expect(() => allows({ only: ['crash', 'torn'], crash: 0 })).toThrow('the crash rate is 0');
  expect(allows({ only: ['torn'], crash: 0.2 })).toBe(true);
  expect(allows({ crash: 0 }, { faults: ['crash', 'torn'] })).toBe(false);
  const drawn = (options) =>
    fc.sample(faultArbitrary(options), { numRuns: 100, seed: 1 }).map((faults) => allows(faults));
  expect(drawn({})).not.toContain(true);
  expect(drawn(TORN.faults)).toContain(true);
});

test('a malformed tear is refused', () => {
  expect(stepProblem({ do: 'crash', node: 's1', keeps: ['head'] })).toContain('"keeps" must be a list of writes');
  expect(stepProblem({ do: 'timer', node: 's1', keeps: [] })).toContain('needs "crashAfter"');
});

test.for(['paxos', 'paxos-three-field', 'tpaxos', 'last-voting', 'raft'])('%s is clean with torn writes', (name) => {
  expect(testProtocol(name, { seeds: 60, faults: { only: ['delay', 'crash', 'torn'] } }).runs).toBe(60);
});
