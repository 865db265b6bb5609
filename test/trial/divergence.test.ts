import { expect, test } from 'vitest';
import { unknown, VALID } from '../../history/verdict.ts';
import { ticking, violationsOf } from '../sim/guards/support.ts';

const AT_SECOND_TICK = 'two runs of seed 1 part at step 2, where n2 handled the timer tick';

/** `act` gets a number that grows from run to run, on the second node only. */
function divergenceOf(act) {
  let runs = 0;
  const timer = (state, _name, context) => void (context.self === 'n2' && act(state, context, ++runs));
  const [violation] = violationsOf(ticking({ timer }));
  expect(violation).toMatchObject({ property: 'determinism', step: 2, node: 'n2' });
  return violation.message;
}

test('runs that differ only in a state part there', () => {
  expect(divergenceOf((state, _context, run) => Object.assign(state, { ids: [run] }))).toContain(
    `${AT_SECOND_TICK}: its state.ids[0] was 3 in the first, and 4 in the second. Look for a variable`,
  );
});

test('runs that differ only in a payload part there', () => {
  expect(divergenceOf((_state, { send }, run) => send('n1', ['id', run]))).toContain(
    `${AT_SECOND_TICK}: in the first n2 sent n1 ["id",3], and in the second n2 sent n1 ["id",4]`,
  );
});

test('a difference deep in a long payload is shown', () => {
  expect(divergenceOf((_state, { send }, run) => send('n1', { type: 'id', pad: 'x'.repeat(99), run }))).toContain(
    'with message.run 3 in the first, and 4 in the second',
  );
});

test('an effect that only one run has is shown', () => {
  expect(divergenceOf((_state, { send }, run) => run === 3 && send('n1', ['once']))).toContain(
    `${AT_SECOND_TICK}: in the first n2 sent n1 ["once"], and in the second`,
  );
});

test('a flag that only the very first run finds unset is noticed', () => {
  expect(divergenceOf((state, _context, run) => Object.assign(state, { isFirst: run === 1 }))).toContain(
    'the first two runs, which had no faults, part at step 2',
  );
});

test('a checker that changes its mind is noticed', () => {
  let first: unknown;
  const tiresOfTheFirst = (history) => {
    first ??= history;
    return history === first ? unknown('tired') : VALID;
  };
  const checkers = [tiresOfTheFirst];
  expect(violationsOf(ticking({}, { checkers }))[0].message).toContain('a checker found it unknown and then valid');
});
