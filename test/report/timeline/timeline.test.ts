import { expect, test } from 'vitest';
import { checkLinearizability } from '../../../checkers/linearizability/index.ts';
import { timelineOf } from '../../../report/timeline/build.ts';
import { badgePx, inOrder, placeBars } from '../../../report/timeline/layout.ts';
import { loadExperiment } from '../../../trial/experiment.ts';
import { runTrial } from '../../support/trials.ts';

const locate = () => ({ place: '' });
const PLAIN = { caller: 'process', violations: [], locate };
const operation = (process, f, value, type = 'ok') => [
  { process, type: 'invoke', f, value },
  { process, type, f, value },
];

function timeline(history, options = {}) {
  const { order, explanation } = checkLinearizability(history, { model: 'register', ...options });
  return timelineOf(history, { order, explanation, focus: explanation?.culprit.complete, ...PLAIN, ...options });
}

test('the points of the order go from left to right, each within its operation, and no bars collide', async () => {
  const experiment = await loadExperiment({ protocol: 'scylla-paxos' });
  let points = 0;
  for (let seed = 1; seed <= 30; seed++) {
    const { history, ordering } = runTrial(experiment, String(seed));
    const { placed } = placeBars(timelineOf(history, { ...ordering, ...PLAIN }).bars);
    let previousX = 0;
    for (const { bar, left, right, pointX } of inOrder(placed)) {
      expect(pointX - badgePx(bar.rank) / 2).toBeGreaterThan(Math.max(left, previousX));
      if (bar.outcome === 'ok') expect(pointX).toBeLessThan(right);
      previousX = pointX;
      points++;
    }
    const taken = [];
    for (const { track, left, right, pointX = 0 } of placed) {
      expect(left).toBeGreaterThan(taken[track] ?? 0);
      taken[track] = Math.max(right, pointX);
    }
  }
  expect(points).toBeGreaterThan(100);
});

test('only the key that fails is shown', () => {
  const history = [operation(0, 'write', ['a', 1]), operation(0, 'write', ['b', 2]), operation(1, 'read', ['b', 1])];
  const { bars, summary } = timeline(history.flat(), { independent: true });
  expect(bars.map(({ text, rank, isCulprit }) => [text, rank, isCulprit])).toEqual([
    ['write 2', 1, undefined],
    ['read → 1', undefined, true],
  ]);
  expect(summary[0]).toBe('Only the operations on key "b" are shown.');
});

test('a long history is cut to what is around its violation, and what could still take effect', () => {
  const writes = Array.from({ length: 5000 }, (_, at) => operation(1, 'write', at)).flat();
  const history = [...operation(0, 'write', -1, 'info'), ...writes, ...operation(2, 'read', 7), ...writes];
  const { bars, focus, summary } = timeline(history);
  expect(bars.length).toBeLessThan(1100);
  expect(bars[0]).toMatchObject({ text: 'write -1', isConcurrent: true });
  expect(bars.slice(focus - 1, focus + 2).map(({ text }) => text)).toEqual(['write 4999', 'read → 7', 'write 0']);
  expect(summary.at(-1)).toMatch(/^Only 1,0\d\d operations are shown, around the violation/);
});

test("a cycle's transactions are named, however far apart they are", () => {
  const history = Array.from({ length: 5000 }, (_, at) => operation(1, 'write', at)).flat();
  const cycle = [0, 9000].map((invoke, at) => ({ name: `T${at + 1}`, operations: [invoke, invoke + 1] }));
  const { bars } = timelineOf(history, { ...PLAIN, focus: 4001, violations: [{ property: 'G0', cycle }] });
  expect(bars.flatMap(({ name, text }) => (name ? `${name} ${text}` : []))).toEqual(['T1 write 0', 'T2 write 4500']);
});

test('a history of facts has no timeline', () => {
  expect(timelineOf([{ process: 'p1', type: 'info', f: 'decide', value: 1 }], PLAIN)).toBeUndefined();
});

test('a transaction shows its steps once, with what it read if it is known', () => {
  const line = (process, type, read) => ({
    process,
    type,
    f: 'txn',
    value: [
      ['r', 1, read],
      ['append', 2, 7],
    ],
  });
  const history = [line(0, 'invoke', null), line(0, 'ok', [3]), line(1, 'invoke', null), line(1, 'info', null)];
  const { bars } = timelineOf(history, PLAIN);
  expect(bars.map(({ text }) => text)).toEqual(['[r 1 [3]] [append 2 7]', '[r 1 ?] [append 2 7]']);
});
