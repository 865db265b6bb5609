import { expect, test } from 'vitest';
import { openRecording, scenesOf } from '../../../report/diagram/scenes.ts';
import { sheetOf } from '../../../report/diagram/sheet.ts';
import { COLUMN_PX, wrap } from '../../../report/diagram/text.ts';
import { knownRun, stormyRun } from '../../support/pictures.ts';

const sceneOf = (recording, mostSteps = 5000, options = {}) => scenesOf(recording, mostSteps, options).scenes[0];

test('every step has one row, and every lost message and lasting fault is there', async () => {
  const recording = openRecording(await stormyRun());
  const { rows, spells } = sceneOf(recording);
  const count = (kind) => [...recording.trace()].filter(({ event }) => event === kind).length;
  const steps = rows.filter(({ isStep, step }) => isStep && step > 0).map(({ step }) => step);
  expect(steps).toEqual(Array.from({ length: recording.steps }, (_, at) => at + 1));
  expect(rows.filter(({ kind }) => kind === 'lost').flatMap(({ lanes }) => lanes)).toHaveLength(count('drop'));
  expect(rows.filter(({ origin }) => origin?.isDuplicate)).toHaveLength(recording.faultsFired.duplicate);
  const spanCounts = ['down', 'paused', 'partition'].map((kind) => spells.filter((span) => span.kind === kind).length);
  expect(spanCounts).toEqual(['crash', 'pause', 'partition'].map(count));
});

test('an excerpt tells its steps as the whole run does', async () => {
  const recording = openRecording(await stormyRun());
  const told = ({ rows, spells }) =>
    rows.map(({ step, kind, label, lanes, origin, detail }, at) => ({
      ...{ step, kind, label, lanes, from: origin?.lane, again: origin?.isDuplicate, state: detail.state },
      faults: spells.flatMap(({ firstRow, lastRow, text }) => (firstRow < at && at < lastRow ? text : [])).sort(),
    }));
  const whole = told(sceneOf(recording));
  for (let around = 30; around <= recording.steps; around += Math.ceil(recording.steps / 12)) {
    const scene = sceneOf(recording, 20, { around });
    const last = Math.min(around + 2, recording.steps);
    expect(scene.rows[scene.focus].step).toBe(around);
    expect(told(scene)).toEqual(whole.filter(({ step }) => step > last - 20 && step <= last));
  }
});

test('an excerpt finds a violation by its line of the history, and names steps by their own numbers', async () => {
  const { rows, focus, excerpt } = sceneOf(openRecording(await knownRun('paxos-two-field')), 10);
  expect(excerpt).toBe('Only steps 21 to 30 of 30 are shown.');
  expect(rows[focus]).toMatchObject({
    step: 29,
    notes: expect.arrayContaining([expect.objectContaining({ tone: 'violation' })]),
  });
  expect(rows.find(({ step }) => step === 25).detail.effects).toContainEqual({
    text: 'sends learn(3, v1) to l2',
    fate: 'handled at step 28',
  });
});

test('a run is read no further than its excerpt', async () => {
  const recording = openRecording(await stormyRun());
  let reached = 0;
  function* trace() {
    for (const event of recording.trace()) {
      reached = event.step;
      yield event;
    }
  }
  sceneOf({ ...recording, trace }, 20);
  expect(reached).toBe(21);
});

test('side by side, equal events are level whichever run lacks some', () => {
  const row = (key) => ({ kind: 'band', step: 1, timeMs: 0, lanes: [], label: key, notes: [], key });
  const scene = (keys) => ({ lanes: [], rows: [...keys].map(row) });
  const lines = (left, right) =>
    sheetOf([scene(left), scene(right)], 640).lines.map(([l, r]) => (left[l] ?? '-') + (right[r] ?? '-'));
  expect(lines('abcd', 'acxd')).toEqual(['aa', 'b-', 'cc', '-x', 'dd']);
  expect(lines('ac', 'abcd')).toEqual(['aa', '-b', 'cc', '-d']);
});

test('text wraps at spaces, ends in an ellipsis, and counts wide characters double', () => {
  expect(wrap('one two three four', 8 * COLUMN_PX, 2)).toEqual(['one two', 'three f…']);
  expect(wrap('日本語です', 6 * COLUMN_PX, 9)).toEqual(['日本語', 'です']);
});
