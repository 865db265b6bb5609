import { expect, test } from 'vitest';
import { explore } from '../../../search/explore/explore.ts';
import { shrinkSchedule } from '../../../search/shrink/index.ts';
import { failingSchedule } from '../../../search/shrink/save-shrunk.ts';
import { defineProtocol } from '../../../sim/index.ts';
import { createExperiment } from '../../../trial/experiment.ts';
import { fingerprintOf, replayTrial } from '../../../trial/trial.ts';
import { runTrial } from '../../support/trials.ts';

/** A grant stands for 150 ms, and its holder stops after 100. Those must be counted from the asking. */
function lease(countsFrom, faults = ['delay', 'drop', 'clog']) {
  const granter = {
    start: () => ({ busy: false }),
    timer: (state) => void Object.assign(state, { busy: false }),
    message(state, { round }, from, context) {
      if (state.busy) return;
      state.busy = true;
      context.setTimer('free', 150);
      context.send(from, { type: 'grant', round });
    },
  };
  const worker = {
    start(context) {
      context.setTimer('ask', 110, 200);
      return { round: 0, waits: false, holds: false };
    },
    timer(state, name, context) {
      if (name === 'expire') return void Object.assign(state, { waits: false, holds: false });
      context.setTimer('ask', 110, 200);
      if (state.holds) return;
      state.waits = true;
      context.send('g1', { type: 'ask', round: ++state.round });
      if (countsFrom === 'ask') context.setTimer('expire', 100);
    },
    message(state, { round }, _from, context) {
      if (round !== state.round || !state.waits) return;
      state.holds = true;
      if (countsFrom === 'grant') context.setTimer('expire', 100);
    },
    ballotOf: ({ round }) => round,
  };
  const roles = { granters: { count: 1, actor: granter }, workers: { count: 2, actor: worker } };
  const invariants = { exclusion: ({ workers }) => workers.filter(({ state }) => state.holds).length <= 1 };
  return createExperiment(defineProtocol({ name: 'lease', roles, invariants, faults }));
}

const [flawed, fixed] = [lease('grant'), lease('ask')];
const SEEDS = Array.from({ length: 200 }, (_, at) => String(at));
const failing = SEEDS.filter((seed) => runTrial(flawed, seed).verdict === 'invalid');

test('without pauses, no schedule of a flawed lease breaks the fixed one, whole or shrunk', () => {
  expect(failing.length).toBeGreaterThan(3);
  for (const [at, seed] of failing.entries()) {
    const whole = failingSchedule(flawed, seed);
    expect(replayTrial(fixed, whole).verdict).toBe('valid');
    if (at >= 3) continue;
    const { steps } = shrinkSchedule(flawed, whole);
    expect(replayTrial(flawed, steps)).toMatchObject({ verdict: 'invalid', skipped: [] });
    expect(replayTrial(fixed, steps).verdict).toBe('valid');
  }
});

test('a recorded run has no late timer, so its replay is the same', () => {
  for (const seed of SEEDS) {
    const steps = [];
    const trial = runTrial(fixed, seed, { schedule: (step) => steps.push(step) });
    expect(fingerprintOf(replayTrial(fixed, steps))).toBe(fingerprintOf(trial));
  }
});

test('a late timer is a counterexample only where nodes may pause', async () => {
  expect(await explore(fixed, { depth: 7 })).toMatchObject({ violations: [] });
  expect(await explore(lease('ask', ['delay', 'pause', 'duplicate']))).toMatchObject({ verdict: 'invalid' });
});
