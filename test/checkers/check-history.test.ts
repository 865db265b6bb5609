import { writeFileSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { Session } from 'node:inspector/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readHistory as readSource } from '../../history/read/index.ts';
import { check, clientWorkload, readHistory } from '../../index.ts';

const done = (f, input, output = input, more = {}) => [
  { process: 0, type: 'invoke', f, value: input, ...more },
  { process: 0, type: 'ok', f, value: output, ...more },
];
const STALE = [...done('write', 1), ...done('write', 2), ...done('read', null, 1)];
const ndjson = (history) => history.map((line) => `${JSON.stringify(line)}\n`).join('');
const under = (name, history, only = () => true) =>
  history.map((line) => (only(line) ? { ...line, value: undefined, [name]: line.value } : line));
const register = (answer) => ({
  initial: null,
  step: (state, { f, input, output }) => (f === 'write' ? answer(true, input) : answer(output === state, state)),
});
const sound = register((possible, state) => (possible ? state : undefined));

test('values under another field are refused, and other extra fields are not', async () => {
  expect(() => check(under('payload', STALE))).toThrow(/entry 1: .*"payload"/);
  expect(() => check(under('payload', STALE), { model: sound })).toThrow(/"payload"/);
  expect(() => check(under('seen', STALE, ({ f }) => f === 'read'))).toThrow(/entry 6: .*"seen"/);
  expect(check(under('Value', STALE)).verdict).toBe('invalid');
  expect(check(done('acquire', undefined, undefined, { owner: 'a' })).verdict).toBe('valid');
  const tagged = [...done('read', undefined, undefined, { zone: 'a' }), ...done('write', 1, 1, { zone: 'a' })];
  expect(check(tagged).verdict).toBe('valid');

  const folder = await mkdtemp(join(tmpdir(), 'squall-'));
  writeFileSync(join(folder, 'history'), ndjson(under('val', STALE)));
  const history = await readHistory(join(folder, 'history'));
  await rm(folder, { recursive: true });
  expect(() => check(history)).toThrow(/"val"/);
});

test('minOk makes a valid history unknown, and leaves an invalid one invalid', () => {
  expect([1, 2].map((minOk) => check(done('write', 1), { minOk }).verdict)).toEqual(['valid', 'unknown']);
  expect(check(STALE, { minOk: 9 }).verdict).toBe('invalid');
  expect(check(STALE.slice(0, 1)).notes).toEqual([expect.stringContaining('--min-ok')]);
  expect(() => check(STALE, { minOk: -1 })).toThrow(/minOk/);
});

test.for([
  ['false', (possible, state) => possible && state],
  ['a pair', (possible, state) => [possible, state]],
  ['an object', (ok, state) => ({ ok, state })],
])('a model that says "impossible" with %s is refused', ([, answer]) => {
  const model = register(answer);
  expect(() => check(STALE, { model })).toThrow(/Return undefined/);
  expect(() => check([...done('write', false), ...done('read', null, 1)], { model })).toThrow(/Return undefined/);
  expect(() => clientWorkload({ model, next: () => ({ f: 'read' }) }).checkers[0](STALE)).toThrow(/Return undefined/);
});

test('booleans and pairs can be states', () => {
  expect(check([...done('write', false), ...done('read', null, false)], { model: sound }).verdict).toBe('valid');
  expect(check(done('write', [false, 1]), { model: sound }).verdict).toBe('valid');
  expect(check(done('flip'), { model: { initial: true, step: (state) => !state } }).verdict).toBe('valid');
  expect(check(done('flip'), { model: { initial: [true, 0], step: ([on, n]) => [!on, n + 1] } }).verdict).toBe('valid');
});

test('only a history that Knossos would pass gets the note on nil reads', () => {
  const nil = done('read', null);
  expect(check([...done('write', 1), ...nil]).notes).toEqual([expect.stringContaining('Knossos')]);
  expect(check([...done('write', 1), ...nil, ...STALE]).notes).toBeUndefined();
});

test('errors name the inferred model, and the odd operation', () => {
  expect(() => check(done('append', 1))).toThrow(/kv was inferred.*--model/);
  expect(() => check([...STALE, ...done('delete')])).toThrow(/entry 7: .*"delete"/);
});

test('every bad key is reported', () => {
  const history = [...'abc'].flatMap((key) => done('read', null, key === 'b' ? null : 9, { key }));
  expect(check(history).violations.map(({ message }) => /key "(.)"/.exec(message)[1])).toEqual(['a', 'c']);
});

test('tuples are inferred only where plain pairs make no sense', () => {
  const writes = [...done('write', [0, 1]), ...done('write', [1, 4])];
  expect(check([...writes, ...done('read', [0, null], [0, 1])]).verdict).toBe('valid');
  expect(check([...writes, ...done('read', null, [0, 1])]).verdict).toBe('invalid');
  expect(() => check([...writes, ...done('read', [0, 1])])).toThrow(/--independent/);
});

test.for([
  '```json\n\n{"process":0,"type":"invoke","value":[["r",1,null]]}\n```',
  '# a\n#b\n{"process":0,"type":"invoke","value":[["r",1,null]]} // c\n# d',
  '// a\r\n# b\r\n{:process 0 :type :invoke :value [[:r 1 nil]]}\r\n# c',
])('comments are skipped, and a list of steps without an f is a txn: %j', async (text) => {
  const { history, lines } = await readSource([Buffer.from(text)]);
  expect([history.map(({ f }) => f), [...lines]]).toEqual([['txn'], [3]]);
});

test('the limits end the reading of an endless history', async () => {
  function* endless() {
    for (let id = 0; ; ) yield Buffer.from(ndjson(Array.from({ length: 500 }, () => done('write', id++)).flat()));
  }
  await expect(readSource(endless(), { timeoutMs: 20 })).rejects.toThrow(/time limit/);
  // The limit is on the heap's growth, which the garbage of earlier tests would hide for a long time.
  const session = new Session();
  session.connect();
  await session.post('HeapProfiler.collectGarbage');
  session.disconnect();
  await expect(readSource(endless(), { maxMegabytes: 1 })).rejects.toThrow(/memory limit of 1 MB/);
});

test("a burst of timeouts does not exhaust the search under a user's model", () => {
  const model = {
    initial: '',
    step: (log, { f, input, output }) => (f === 'log' ? `${log}${input},` : output === log ? log : undefined),
  };
  const ids = Array.from({ length: 12 }, (_, id) => id);
  const lost = ids.flatMap((id) => ['invoke', 'info'].map((type) => ({ process: id + 1, type, f: 'log', value: id })));
  const history = [...lost, ...done('read', null, `${ids.filter((id) => id !== 5)},`)];
  expect(check(history, { model, maxSteps: 2_000_000 }).verdict).toBe('valid');
});
