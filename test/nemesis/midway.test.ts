import { expect, test } from 'vitest';
import { STRATEGIES } from '../../dist/nemesis/strategies/index.js';
import { shrinkSchedule } from '../../dist/search/shrink/index.js';
import { createExperiment } from '../../dist/trial/experiment.js';
import { strategiesOf } from '../../dist/trial/seed.js';
import { fingerprintOf, replayTrial, runStrategy } from '../../dist/trial/trial.js';
import { leasedCounter } from '../bench/support/lease/protocol.mjs';
import { builtIn } from '../support/failures.ts';

const SEEDS = Array.from({ length: 200 }, (_, at) => `${at + 1}`);
const fenced = await leasedCounter({ isFenced: true });

function midway(experiment, seed) {
  const schedule = [];
  return {
    schedule,
    trial: runStrategy(experiment, seed, STRATEGIES.midway, { schedule: (step) => schedule.push(step) }),
  };
}

test('programs get midway where actors have no second run, and a system with a service makes one run', async () => {
  const names = (experiment) =>
    SEEDS.map((seed) =>
      strategiesOf(experiment, seed)
        .map(({ name }) => name)
        .join(),
    );
  const programs = createExperiment(fenced);
  const service = createExperiment(await leasedCounter({ isService: true }));
  expect(names(programs)).toEqual(names(builtIn('raft')).map((runs) => (runs === 'classic' ? 'classic,midway' : runs)));
  expect(new Set(names(service))).toEqual(new Set(['classic', 'midway']));
  // The pool's idle timer stays a beat only where kept seeds may rest on it.
  expect(programs.probe().profile).toMatchObject({ timeoutsMs: [1000, 10_000], deadlinesMs: [1000] });
  expect(service.probe().profile).toMatchObject({ timeoutsMs: [100, 1000], deadlinesMs: [1000] });
});

test.for([[['delay']], [['drop', 'pause']], [['crash', 'clog', 'partition']], [['kill', 'deploy']]])(
  'with %j, it strikes with just those, most operations are served, and its short runs replay exactly',
  ([only]) => {
    const experiment = createExperiment(fenced, { faults: { only } });
    const runs = SEEDS.slice(0, 6).map((seed) => midway(experiment, seed));
    for (const { schedule, trial } of runs) {
      const again = replayTrial(experiment, schedule);
      expect([trial.verdict, again.added, again.illegal, again.skipped]).toEqual(['valid', 0, [], []]);
      expect(fingerprintOf(again)).toBe(fingerprintOf(trial));
    }
    const struck = runs.flatMap(({ trial: { faults } }) => Object.keys(faults).filter((name) => faults[name] > 0));
    expect(new Set(struck)).toEqual(new Set(only));
    const lines = runs.flatMap(({ trial: { history } }) =>
      history.slice(
        0,
        history.findIndex(({ f }) => f === 'calm'),
      ),
    );
    const count = (wanted) => lines.filter(({ type }) => type === wanted).length;
    // An update that finds the lock taken fails, and so is served too.
    expect(count('ok') + count('fail')).toBeGreaterThan(0.6 * count('invoke'));
    expect(runs.reduce((sum, { trial }) => sum + trial.steps, 0) / runs.length).toBeLessThan(400);
  },
);

test('a write that outlives its lease is found, and shrinks in few replays to two updates and a read', async () => {
  const experiment = createExperiment(await leasedCounter());
  const seed = SEEDS.find((one) => runStrategy(experiment, one, STRATEGIES.midway).verdict === 'invalid');
  // A replay of programs counts as about a thousand steps of work.
  const { steps, property } = shrinkSchedule(experiment, midway(experiment, seed).schedule, { maxWork: 30_000 });
  expect(property).toBe('counter-bounds');
  expect(steps.filter((step) => step.do === 'request').map(({ f }) => f)).toEqual(['add', 'add', 'read']);
});
