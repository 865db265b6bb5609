import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { explore } from '../../../search/explore/explore.ts';
import { createExperiment } from '../../../trial/experiment.ts';
import { replayTrial } from '../../../trial/trial.ts';
import { runTrial } from '../../support/trials.ts';
import { PAIRS, under } from './pairs.ts';

// Crashes have a bound of their own, and are tested below.
const FAULTS = ['delay', 'drop', 'duplicate', 'partition', 'clog', 'pause', 'clock'];
const SEEDS = 10;

async function expectCounterexample(experiment) {
  const exploration = await explore(experiment);
  expect(exploration).toMatchObject({ verdict: 'invalid', complete: true });
  const replayed = replayTrial(experiment, exploration.schedule);
  expect(replayed).toMatchObject({ verdict: 'invalid', illegal: [], added: 0, skipped: [] });
  return exploration.schedule;
}

// For a longer search: SQUALL_SETTINGS=500 npx vitest run test/search/explore/assumptions --testTimeout 600000
test.each(Object.entries(PAIRS))('%s: the verdict follows the assumptions', async (_name, { holds, build }) => {
  const property = fc.asyncProperty(fc.subarray(FAULTS), fc.boolean(), async (faults, isOrdered) => {
    const [buggy, fixed] = [false, true].map((isFixed) =>
      under(faults, { ...build(isFixed), ...(isOrdered && { links: 'ordered' }) }),
    );
    const schedule = await expectCounterexample(buggy);
    if (!holds((fault) => faults.includes(fault), isOrdered)) return void (await expectCounterexample(fixed));
    expect(await explore(fixed)).toMatchObject({ verdict: 'valid', complete: true });
    expect(replayTrial(fixed, schedule).violations).toEqual([]);
    for (let seed = 0; seed < SEEDS; seed++) expect(runTrial(fixed, String(seed)).violations).toEqual([]);
  });
  const examples = [[], FAULTS, ...FAULTS.map((fault) => [fault])].map((faults) => [faults, false]);
  await fc.assert(property, { seed: 1, numRuns: Number(process.env.SQUALL_SETTINGS ?? 20), examples });
});

test("an immune node's links neither lose nor repeat", async () => {
  for (const name of ['no repeats', 'no gaps']) {
    const system = PAIRS[name].build(true);
    system.roles.witnesses.immune = true;
    expect((await explore(under(['drop', 'duplicate', 'partition'], system))).verdict).toBe('valid');
  }
});

test('a pinned delay bounds how late a message is', async () => {
  const { protocol } = under([], PAIRS['an answer before the timeout'].build(true));
  const within = (delayMs) => createExperiment(protocol, { faults: { only: [], delayMs } });
  expect((await explore(within(14))).verdict).toBe('valid');
  await expectCounterexample(within(15));
});

test('nodes crash only if the faults allow it', async () => {
  const actor = {
    start(context) {
      context.setTimer('mark', 5);
      return { isBack: context.read('marked') };
    },
    timer: (_state, _name, context) => void [context.write('marked', true), context.sync()],
  };
  const system = {
    roles: { nodes: { count: 1, actor } },
    invariants: { fresh: ({ nodes }) => !nodes[0]?.state.isBack },
  };
  expect(await explore(under(['drop'], system), { crashes: 1 })).toMatchObject({
    verdict: 'valid',
    bounds: { crashes: 0 },
  });
  expect(await explore(under(['crash'], system), { crashes: 1 })).toMatchObject({ verdict: 'invalid', steps: 3 });
});

describe('a search ends', () => {
  const ticking = (message) => ({
    start(context) {
      context.setTimer('tick', 3, 5);
      context.setTimer('once', 20);
      return { heard: false };
    },
    timer(_state, name, context) {
      if (name !== 'tick') return;
      context.setTimer('tick', 3, 5);
      if (message) context.send('n1', message);
    },
    message: (state) => void Object.assign(state, { heard: true }),
  });
  const system = (message) => ({
    roles: { nodes: { count: 2, actor: ticking(message) } },
    invariants: { fine: () => true },
  });

  test.each([[[]], [['pause']]])('though timers run for ever, under %j', async (faults) => {
    expect(await explore(under(faults, system(undefined)))).toMatchObject({ verdict: 'valid', complete: true });
  });

  test('though copies of a message pile up', async () => {
    expect(await explore(under(['delay'], system({ type: 'beat' })), { timeoutMs: 8000 })).toMatchObject({
      verdict: 'valid',
      complete: true,
    });
  });
});

test.each([0, 1])('a search in which no node gets anything is unknown, with %i crashes', async (crashes) => {
  const system = { roles: { nodes: { count: 2, actor: { start: () => ({}) } } }, invariants: { fine: () => true } };
  for (const faults of [undefined, ['crash']]) {
    const exploration = await explore(under(faults, system), { crashes });
    expect(exploration).toMatchObject({ verdict: 'unknown', reason: expect.stringMatching(/nothing could happen/) });
  }
});
