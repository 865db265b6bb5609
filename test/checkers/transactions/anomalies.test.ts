import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkFile } from '../../../checkers/check-file.ts';
import { CONSISTENCY_MODELS } from '../../../checkers/transactions/consistency-models.ts';
import { check } from '../../../library/check.ts';
import { checkPage } from '../../../report/check/page.ts';
import { checkJson, checkText } from '../../../report/check/text.ts';
import { ROOT } from '../../support/cli.ts';

/** From text such as `info: append x 1, r y [2]; r x [1] | r x []`. All overlap, except across a `|`. */
function historyOf(text) {
  return text.split(' | ').flatMap((phase) => {
    const ends = phase.split('; ').map((transaction, process) => {
      const [steps, type = 'ok'] = transaction.split(': ').reverse();
      const value = steps
        .split(', ')
        .map((step) => step.split(' ').map((word, at) => (at < 2 ? word : JSON.parse(word))));
      return { process, type, f: 'txn', value };
    });
    const asked = (steps) => steps.map(([action, key, value]) => [action, key, action === 'r' ? null : value]);
    return [...ends.map((end) => ({ ...end, type: 'invoke', value: asked(end.value) })), ...ends];
  });
}

const [UNCOMMITTED, COMMITTED, SNAPSHOT, SERIAL, STRICT] = CONSISTENCY_MODELS;

test.each([
  ['G0', UNCOMMITTED, 'append x 1, append y 1; append x 2, append y 2; r x [1,2], r y [2,1]'],
  ['G0', COMMITTED, 'info: append x 1, append y 1; append x 2, append y 2; r x [1,2], r y [2,1]'],
  ['garbage-read', UNCOMMITTED, 'append x 1; r x [1,9]'],
  ['duplicate-elements', UNCOMMITTED, 'append x 1; r x [1,1]'],
  ['incompatible-order', UNCOMMITTED, 'append x 1; append x 2; r x [1,2]; r x [2,1]'],
  ['incompatible-order', UNCOMMITTED, 'append x 1, append x 2; r x [2,1]'],
  ['G1a', COMMITTED, 'fail: append x 1; r x [1]'],
  ['G1b', COMMITTED, 'append x 1, append x 2; r x [1]'],
  ['G1c', COMMITTED, 'append x 1, r y [1]; append y 1, r x [1]'],
  ['internal', COMMITTED, 'append x 1, r x null'],
  ['internal', SNAPSHOT, 'append x 1; r x [], r x [1]'],
  ['lost-update', SNAPSHOT, 'r x [], append x 1; r x [], append x 2'],
  ['G-single', SNAPSHOT, 'info: append x 1, append y 1; r x [1], r y []'],
  ['G-nonadjacent', SNAPSHOT, 'append x 1; append y 1; r x [1], r y []; r x [], r y [1]'],
  ['G2-item', SERIAL, 'r x [], append y 1; r y [], append x 1'],
  ['G0-realtime', STRICT, 'append x 1 | append x 2 | r x [2,1]'],
  ['G1c-realtime', STRICT, 'r x [1] | append x 1'],
  ['G-single-realtime', STRICT, 'append x 1 | r x []'],
  ['garbage-read', UNCOMMITTED, 'w x 1; r x 9'],
  ['G1a', COMMITTED, 'fail: w x 1; r x 1'],
  ['G1b', COMMITTED, 'w x 1, w x 2; r x 1'],
  ['G1c', COMMITTED, 'w x 1, r y 1; w y 1, r x 1'],
  ['internal', COMMITTED, 'w x 1, r x null'],
  ['lost-update', SNAPSHOT, 'w x 1; r x 1, w x 2; r x 1, w x 3'],
  ['G-single', SNAPSHOT, 'w x 1; r x 1, w x 2, w y 2; r x 1, r y 2'],
  ['G2-item', SERIAL, 'r x null, w y 1; r y null, w x 1'],
  ['G-single-realtime', STRICT, 'w x 1 | w x 2 | r x 1'],
  ['G-single-realtime', STRICT, 'w x 1; w x 2 | r x 1 | r x 2'],
])('%s breaks %s and no weaker model: %s', (property, weakest, text) => {
  const rulesOut = CONSISTENCY_MODELS.slice(CONSISTENCY_MODELS.indexOf(weakest));
  for (const model of CONSISTENCY_MODELS) {
    const { verdict, violations } = check(historyOf(text), { consistencyModels: [UNCOMMITTED, model] });
    expect(verdict, model).toBe(rulesOut.includes(model) ? 'invalid' : 'valid');
    if (verdict === 'invalid') expect(violations[0], model).toMatchObject({ property, rulesOut });
  }
});

test('an indeterminate transaction may never commit, or commit late', () => {
  expect(check(historyOf('info: append x 1 | r x []')).verdict).toBe('valid');
  expect(check(historyOf('info: append x 1 | r x [] | r x [1]')).verdict).toBe('valid');
});

test('what was not tested is unknown', () => {
  expect(check(historyOf('fail: append x 1; info: append x 2')).reason).toMatch(/no transaction committed/);
  expect(check(historyOf('append x 1; append x 1; r x [1,1]')).reason).toMatch(/more than once/);
});

test('a register may start with a value', () => {
  expect(check(historyOf('r x 0 | w x 1'), { model: 'rw-register', initial: 0 }).verdict).toBe('valid');
  expect(check(historyOf('w x 1 | r x 0'), { model: 'rw-register', initial: 0 }).verdict).toBe('invalid');
});

test('bad input is refused with its cause', () => {
  const history = historyOf('append x 1; r x 1');
  expect(() => check(history)).toThrow(/entry 4: .* must return a list/);
  expect(() => check(history, { model: 'rw-register' })).toThrow(/entry 1: a transaction in rw-register needs/);
  expect(() => check(history, { consistencyModels: ['serialisable'] })).toThrow(/Did you mean "serializable"/);
  expect(() => check(history, { model: 'kv', consistencyModels: [SERIAL] })).toThrow(/not for the model kv/);
});

test('a cycle is explained in text, in JSON and in the page, where keys stay text', () => {
  const history = historyOf('append <b> 1 | r <b> []');
  const checked = {
    file: 'h',
    model: 'list-append',
    history,
    lines: [1, 2, 3, 4],
    judgement: check(history),
    warnings: [],
  };
  expect(checkText(checked).slice(2)).toEqual([
    '    T1  line 1 to line 2  process 0  [append "<b>" 1]',
    '    T2  line 3 to line 4  process 0  [r "<b>" []]',
    '    T1 → T2  realtime  T1 completed before T2 began',
    '    T2 → T1  rw        T2 read key "<b>" as [], without the 1 that T1 appended',
    '  The history rules out: strict-serializable.',
  ]);
  expect(checkJson(checked).violations[0].cycle[1]).toMatchObject({ edge: 'rw', key: '<b>', lines: [3, 4] });
  expect(checkPage(checked)).toMatch(/<figure>[\s\S]*T2 read key &#34;&#60;b&#62;&#34; as/);
});

test('the public histories of transactions get their known verdicts', async ({ skip }) => {
  const folder = join(ROOT, '../shared/histories');
  skip(!existsSync(folder), 'the public histories are not at ../shared/histories');
  const table = readFileSync(join(folder, 'expected-more.tsv'), 'utf8').trim().split('\n').slice(1);
  const rows = table.map((row) => row.split('\t')).filter(([, , consistency]) => consistency !== '-');
  expect(rows.length).toBeGreaterThanOrEqual(12);
  for (const [path, kind, consistency, verdict, anomalies] of rows) {
    const { model, judgement } = await checkFile(join(folder, path), { consistencyModels: [consistency] });
    expect([model, judgement.verdict], `${path} ${consistency}`).toEqual([kind, verdict]);
    if (verdict === 'invalid') expect(anomalies.split(',')).toContain(judgement.violations[0].property);
  }
});
