import { expect, test } from 'vitest';
import { STRATEGIES } from '../../../nemesis/strategies/index.ts';
import { shrinkSchedule } from '../../../search/shrink/index.ts';
import { defineProtocol } from '../../../sim/index.ts';
import { createExperiment } from '../../../trial/experiment.ts';
import { replayTrial, runStrategy } from '../../../trial/trial.ts';
import { builtIn } from '../../support/failures.ts';

function longFailure(experiment) {
  for (let seed = 1; seed <= 500; seed++) {
    const steps = [];
    const trial = runStrategy(experiment, String(seed), STRATEGIES.failover, { schedule: (step) => steps.push(step) });
    if (trial.verdict === 'invalid' && trial.steps >= 500) return steps;
  }
  throw new Error('No long run failed.');
}

test('a long Raft failure shrinks on a small budget, and its values count from 1', () => {
  const experiment = builtIn('raft+local-read');
  const { steps, isLegal } = shrinkSchedule(experiment, longFailure(experiment), { maxWork: 400_000 });
  expect(isLegal).toBe(true);
  expect(steps.length).toBeLessThanOrEqual(50);
  expect(replayTrial(builtIn('raft'), steps).violations).toEqual([]);
  expect(Math.min(...steps.flatMap(({ value }) => value ?? []).filter(Number.isInteger))).toBe(1);
});

test('ticks that only let the clock run are deleted', () => {
  const actor = {
    start(context) {
      context.setTimer('tick', 50);
      return { hasExpired: false };
    },
    timer(state, _name, context) {
      state.hasExpired = context.now() >= 5000;
      context.setTimer('tick', 50);
    },
  };
  const invariants = { held: ({ nodes }) => !nodes[0].state.hasExpired };
  const experiment = createExperiment(
    defineProtocol({ name: 'lease', roles: { nodes: { count: 1, actor } }, invariants }),
  );
  const { steps, isLegal } = shrinkSchedule(experiment, Array(100).fill({ do: 'timer', node: 'n1', name: 'tick' }));
  expect(isLegal).toBe(true);
  expect(steps).toMatchObject([{ do: 'timer', at: 5000 }]);
});
