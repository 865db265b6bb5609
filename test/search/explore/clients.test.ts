import { describe, expect, test } from 'vitest';
import { judgementOf } from '../../../history/verdict.ts';
import { explore } from '../../../search/explore/explore.ts';
import { replayTrial } from '../../../trial/trial.ts';
import { backedUp, under } from './pairs.ts';

const checker = (property, isBad) => (history) => judgementOf(isBad(history) ? [{ property, message: 'broken' }] : []);

test.each([[[]], [['delay', 'drop']], [['pause']]])(
  'a stale read is found under %j, and is gone on the fix',
  async (faults) => {
    const [buggy, fixed] = [false, true].map((isFixed) => under(faults, backedUp(isFixed)));
    const found = await explore(buggy);
    expect(found).toMatchObject({ verdict: 'invalid', steps: 2, violations: [{ property: 'linearizability' }] });
    expect(replayTrial(buggy, found.schedule)).toMatchObject({ verdict: 'invalid', illegal: [], added: 0 });
    expect(replayTrial(fixed, found.schedule).violations).toEqual([]);
    expect(await explore(fixed, { operations: 2 })).toMatchObject({ verdict: 'valid', complete: true });
  },
);

test('the bound on operations is kept and stated', async () => {
  const exploration = await explore(under([], backedUp(false)), { operations: 1 });
  expect(exploration).toMatchObject({ verdict: 'valid', bounds: { operations: 1 }, checked: ['linearizability'] });
});

test('a write that is repeated after a later one is found', async () => {
  expect((await explore(under(['duplicate'], backedUp(true)))).verdict).toBe('invalid');
});

test('a client that gives up goes on, once its patience is over', async () => {
  const calls = (history) => {
    const calmAt = history.findIndex(({ f }) => f === 'calm');
    return history.filter(({ type, index }) => type === 'invoke' && (calmAt < 0 || index < calmAt));
  };
  const checkers = [checker('one-process', (history) => calls(history).some(({ process }) => process > 0))];
  const system = backedUp(true, { clients: 1, patienceMs: 300, checkers });
  const { schedule } = await explore(under(['delay'], system), { operations: 2 });
  expect(schedule.find((step) => step.do === 'give-up').at).toBeGreaterThanOrEqual(300);
  expect((await explore(under([], system), { operations: 2 })).verdict).toBe('valid');
});

test('a search in which no operation succeeds is unknown', async () => {
  const system = { ...backedUp(true), roles: { nodes: { count: 1, actor: { start: () => ({}), request() {} } } } };
  expect(await explore(under([], system))).toMatchObject({ verdict: 'unknown', complete: true });
});

describe('a checker about the end of the run', () => {
  const told = (history) => history.filter(({ f }) => f === 'told').length;
  const actor = {
    start: (context) => void (context.self === 'n1' && context.broadcast('nodes', { type: 'news' })),
    message: (_state, _news, _from, context) => context.record('told'),
  };
  const system = (isBad) => ({ roles: { nodes: { count: 2, actor } }, checkers: [checker('all-or-none', isBad)] });
  const isHealed = (history) => history.some(({ f }) => f === 'calm');

  test.each([
    ['dislikes prefixes', (history) => told(history) === 1],
    ['waits for the heal', (history) => isHealed(history) && told(history) === 1],
  ])('that %s is believed only after the healed phase', async (_name, isBad) => {
    expect(await explore(under(['delay'], system(isBad)))).toMatchObject({ verdict: 'valid', complete: true });
    for (const faults of [['drop'], ['drop', 'delay']]) {
      const lossy = under(faults, system(isBad));
      const { schedule } = await explore(lossy);
      expect(replayTrial(lossy, schedule).violations).toMatchObject([{ property: 'all-or-none' }]);
    }
  });
});

test.each([
  [backedUp(true, { next: ({ random }) => ({ f: 'write', value: random.fraction() }) }), {}, /random\.fraction/],
  [backedUp(true, { next: ({ random }) => ({ f: 'write', value: random.below(1e9) }) }), {}, /combinations of draws/],
  [{ ...backedUp(true), workload: { ...backedUp(true).workload, drive() {} } }, {}, /code of its own/],
  [backedUp(true), { operations: 0 }, /number of operations/],
])('a workload or bound that cannot be explored is refused: %#', async (system, options, message) => {
  await expect(explore(under([], system), options)).rejects.toThrow(message);
});
