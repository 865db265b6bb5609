import { clientWorkload, defineProtocol, program } from 'squall-sim';
import { expect, test } from 'vitest';
import { traceSchedule } from '../../../cli/replay/trace-schedule.ts';
import { storyOf } from '../../../report/story/build.ts';
import { isFault } from '../../../report/story/causes.ts';
import { storyLines } from '../../../report/story/layout.ts';
import { selectSteps } from '../../../report/story/selection.ts';
import { EditedReplay, movesOf } from '../../../search/shrink/edited-replay.ts';
import { usualGapMs } from '../../../sim/recording/schedule.ts';
import { createExperiment } from '../../../trial/experiment.ts';
import { judge } from '../../../trial/trial.ts';
import { builtIn, FLAWS, known } from '../../support/failures.ts';
import { runTrial } from '../../support/trials.ts';

const fixture = (name) => program(new URL(`./fixtures/${name}`, import.meta.url));
const [server, client] = await Promise.all([fixture('cache-server.mjs'), fixture('cache-client.mjs')]);
const CACHES = createExperiment(
  defineProtocol({
    name: 'caches',
    roles: { clients: { count: 2, actor: client }, servers: { count: 1, actor: server } },
    workload: clientWorkload({
      model: 'register',
      next: ({ random, serial }) => (random.chance(0.6) ? { f: 'read' } : { f: 'write', value: serial }),
    }),
  }),
  { faults: { durationMs: 300 } },
);

function recorded(experiment, seed) {
  const [steps, events] = [[], []];
  const sinks = { schedule: (step) => steps.push(step), trace: (event) => events.push(event), listsHealedSteps: true };
  return { steps, events, trial: runTrial(experiment, seed, sinks) };
}

/** Replays only the steps that the story of `violation` tells, or says are repeats. Returns how many it left out. */
function expectToldStepsToFail(experiment, steps, events, violation) {
  const story = storyOf(events, [violation]);
  const { end, folds } = selectSteps(story);
  if (folds.includes('left out') || story.violations[0].isOfWholeRun) return undefined;
  expect(story.steps.filter((step) => step.number <= end && isFault(step) && folds[step.number])).toEqual([]);
  const options = { starts: steps.filter((step) => step.do === 'start'), rebinding: 'none', skipsGracePeriod: true };
  const lines = steps.filter((step) => step.do !== 'settle');
  const { moves } = new EditedReplay(experiment, movesOf(lines), options);
  // A crash inside a handler is a step of the story, and part of that handler's line.
  const numbers = story.steps
    .filter(({ number, event }) => number > 0 && event.afterEffects === undefined)
    .map(({ number }) => number);
  let at = -1;
  const told = moves.filter(({ step }) => {
    at += usualGapMs(step);
    return usualGapMs(step) === 0 ? (numbers[at] ?? 0) <= end : folds[numbers[at]] !== 'unrelated';
  });
  const { cluster } = new EditedReplay(experiment, told, options);
  expect(judge(experiment, cluster).violations.map(({ property }) => property)).toContain(violation.property);
  return moves.length - told.length;
}

function foldedInFailingSeeds(experiment, seeds, most) {
  const folded = [];
  for (let seed = 1; seed <= seeds && folded.length < most; seed++) {
    if (runTrial(experiment, String(seed)).verdict !== 'invalid') continue;
    const { steps, events, trial } = recorded(experiment, String(seed));
    folded.push(...trial.violations.flatMap((one) => expectToldStepsToFail(experiment, steps, events, one) ?? []));
  }
  return folded;
}

test.each([
  'paxos-two-field',
  'paxos+unsynced-reply',
  'scylla-paxos+blind-repair',
  'raft+local-read',
  'raft+stale-truncate',
])('the steps that a story of %s tells still fail without the others', (name) => {
  expect(Math.max(...foldedInFailingSeeds(builtIn(name), 1500, 8))).toBeGreaterThan(0);
});

test('so do those of programs', () => {
  expect(Math.max(...foldedInFailingSeeds(CACHES, 12, 3))).toBeGreaterThan(0);
});

test.each(FLAWS)('so do those of the known schedule of $name', ({ name, breaks }) => {
  const { flawed, steps } = known(name);
  const { trace, violations } = traceSchedule(flawed, steps);
  const violation = violations.find(({ property }) => property === breaks);
  const folded = expectToldStepsToFail(flawed, steps, [...trace()], violation);
  expect(folded === undefined).toBe(violation.kind === 'liveness');
});

function tell(actor, steps, rest) {
  const experiment = createExperiment(defineProtocol({ name: 'pair', roles: { nodes: { count: 2, actor } }, ...rest }));
  const { trace, violations } = traceSchedule(experiment, steps);
  return storyLines(storyOf(trace(), violations));
}

test('a story says what it folds, and tells the lines of an error', () => {
  const actor = {
    start: (context) => context.setTimer('tick', 1, 100) ?? null,
    timer: (_state, _name, context) => context.setTimer('tick', 1, 100),
    request() {
      throw new Error('Values differ:\n\n1 !== 2\n');
    },
  };
  const tick = { do: 'timer', node: 'n2' };
  expect(tell(actor, [tick, tick, { do: 'request', node: 'n1', f: 'go' }]).slice(0, 4)).toEqual([
    '   (2 steps that the violation does not depend on: 2 tick timer)',
    '3  client 0 asks n1 to go',
    expect.stringMatching(/^Step 3 breaks exception: .*Values differ:$/),
    expect.stringMatching(/^ {2}1 !== 2/),
  ]);
});

test('a cycle is told up to the read that proves it', () => {
  const answers = [
    [
      ['append', 'x', 1],
      ['append', 'y', 1],
    ],
    [
      ['append', 'x', 2],
      ['append', 'y', 2],
    ],
    [
      ['r', 'x', [1, 2]],
      ['r', 'y', [2]],
    ],
  ];
  const actor = { start: () => null, request: (_state, { id, value }, context) => context.reply(id, 'ok', value) };
  const workload = clientWorkload({ model: 'list-append', consistencyModels: ['read-uncommitted'] });
  const steps = answers.map((value, process) => ({ do: 'request', node: 'n1', process, f: 'txn', value }));
  expect(tell(actor, steps, { workload }).join(' ').replace(/\s+/g, ' ')).toMatch(
    /3 client 2 asks .* Step 3 breaks G0: .* client 2 read it without T1's 1, which had been acknowledged/,
  );
});
