import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CATALOGUE } from '../../protocols/catalogue.ts';
import { clientWorkload } from '../../protocols/workloads/clients.ts';
import { consensusWorkload } from '../../protocols/workloads/consensus.ts';
import { defineProtocol } from '../../sim/api/protocol.ts';
import { createExperiment } from '../../trial/experiment.ts';
import { fingerprintOf, replayTrial } from '../../trial/trial.ts';
import { builtIn, failingSeed } from '../support/failures.ts';
import { runTrial } from '../support/trials.ts';

const rate = fc.option(fc.constantFrom(0, 0.1, 0.5), { nil: undefined, freq: 2 });
const pins = fc.record({ drop: rate, duplicate: rate, crash: rate, pause: rate, clock: rate, partition: rate });

/** Uses what no built-in does: random draws, also at the start, and the clock. */
const GAMBLER = defineProtocol({
  name: 'gambler',
  roles: {
    nodes: {
      count: 3,
      actor: {
        start: (context) => context.setTimer('bet', 20 + context.random(50)),
        timer(_state, _name, context) {
          context.send(context.nodes()[context.random(3)], { type: 'bet' });
          context.setTimer('bet', 20, 80);
        },
        message: (_state, _message, _from, context) => context.record('saw', [context.now(), context.random(100)]),
      },
    },
  },
});

function recorded(play) {
  const schedule = [];
  const trial = play({ schedule: (step) => schedule.push(JSON.parse(JSON.stringify(step))) });
  return { trial, schedule };
}

test('replaying a recorded schedule gives the same history, verdict and schedule', () => {
  fc.assert(
    fc.property(fc.constantFrom(...CATALOGUE, GAMBLER, GAMBLER), fc.string(), pins, (protocol, seed, faults) => {
      const experiment = createExperiment(protocol, { faults });
      const first = recorded((sinks) => runTrial(experiment, seed, sinks));
      const second = recorded((sinks) => replayTrial(experiment, first.schedule, sinks));
      expect(second.trial.skipped).toEqual([]);
      expect(JSON.stringify(second.trial.history)).toBe(JSON.stringify(first.trial.history));
      expect(second.trial.violations).toEqual(first.trial.violations);
      expect(JSON.stringify(second.schedule)).toBe(JSON.stringify(first.schedule));
      expect(fingerprintOf(second.trial)).toBe(fingerprintOf(runTrial(experiment, seed)));
    }),
    { seed: 1, numRuns: 150 },
  );
});

test('no deletion from a schedule makes a correct protocol fail, not even on termination', () => {
  const correct = CATALOGUE.filter((protocol) => !('flawOf' in protocol));
  fc.assert(
    fc.property(fc.constantFrom(...correct), fc.nat(), fc.infiniteStream(fc.nat(3)), (protocol, seed, dice) => {
      const experiment = createExperiment(protocol);
      const { schedule } = recorded((sinks) => runTrial(experiment, String(seed), sinks));
      const kept = schedule.filter((step) => step.do === 'settle' || dice.next().value > 0);
      expect(replayTrial(experiment, kept).violations).toEqual([]);
    }),
    { seed: 1, numRuns: 60 },
  );
});

test('a termination failure keeps its whole healed phase in one step', () => {
  const experiment = builtIn('paxos+no-retry');
  const { schedule } = recorded((sinks) => runTrial(experiment, failingSeed(experiment, 'termination'), sinks));
  expect(schedule.filter((step) => ['calm', 'settle'].includes(step.do))).toEqual([schedule.at(-1)]);
});

test('a run that never goes quiet stops at its limit, as unknown, and so does its replay', () => {
  const actor = {
    start: (context) => context.setTimer('again', 0),
    timer: (_state, _name, context) => context.setTimer('again', 0),
  };
  const experiment = createExperiment(defineProtocol({ name: 'busy', roles: { nodes: { count: 1, actor } } }), {
    maxSteps: 500,
  });
  const { trial, schedule } = recorded((sinks) => runTrial(experiment, '1', sinks));
  const stopped = { verdict: 'unknown', steps: 500, reason: expect.stringContaining('limit of 500 steps') };
  expect(trial).toMatchObject(stopped);
  expect(replayTrial(experiment, schedule)).toMatchObject(stopped);
});

test('a protocol that does nothing fails termination, and without a workload is unknown', () => {
  const roles = { nodes: { count: 2, actor: { start: () => null, request() {} } } };
  const verdictOf = (workload) =>
    runTrial(createExperiment(defineProtocol({ name: 'idle', roles, workload }), { faults: { only: [] } }), '1');
  expect(verdictOf(consensusWorkload()).violations).toMatchObject([{ property: 'termination' }]);
  expect(verdictOf(undefined).verdict).toBe('unknown');
});

test('a schedule of which nothing applies is unknown, not valid', () => {
  const trial = replayTrial(builtIn('paxos'), [{ do: 'crash', node: 'nobody' }]);
  expect(trial).toMatchObject({
    verdict: 'unknown',
    skipped: [{ reason: { kind: 'inapplicable', text: 'there is no node nobody' } }],
  });
});

function server(request, system = {}, start = () => ({})) {
  const workload = clientWorkload({ next: ({ serial }) => ({ f: 'swap', value: serial }) });
  const roles = { nodes: { count: 2, actor: { start, request } } };
  return createExperiment(defineProtocol({ name: 'server', roles, workload, ...system }));
}

test("a result of undefined is null, and one that is left out is the request's value", () => {
  const firstAnswer = (...value) =>
    runTrial(
      server((_state, { id }, context) => context.reply(id, 'ok', ...value)),
      '1',
    ).history.find(({ type }) => type === 'ok');
  expect([firstAnswer(undefined).value, firstAnswer().value]).toEqual([null, 1]);
});

test('a timer of days scales the faults like any other, unless there is a far shorter one', () => {
  const answer = (_state, { id }, context) => context.reply(id, 'ok');
  const setting = (lengths) => (context) => lengths.forEach((ms) => void context.setTimer(`after ${ms}`, ms));
  const slow = server(answer, {}, setting([2 ** 30]));
  expect(slow.probe().profile.timeoutsMs).toEqual([2 ** 30]);
  for (let seed = 0; seed < 20; seed++) expect(runTrial(slow, String(seed)).steps).toBeLessThan(2000);
  expect(server(answer, {}, setting([2 ** 30, 100])).probe().profile.timeoutsMs).toEqual([100]);
});

test('the healed phase allows for a wait that is measured by the clock', () => {
  const patient = (_state, { id }, context) => context.reply(id, context.now() > 3_600_000 ? 'ok' : 'fail');
  expect(runTrial(server(patient), '1').violations).toMatchObject([{ property: 'termination' }]);
  expect(runTrial(server(patient, { timeoutMs: 60_000 }), '1').verdict).toBe('valid');
});
