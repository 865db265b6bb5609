import assert from 'node:assert/strict';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { canonical } from '../../history/plain-data.ts';
import { parseJson, readHistory } from '../../history/read/index.ts';

const read = (content) => readHistory([Buffer.from(content)]);
const ednValue = async (text) => (await read(`{:process 0 :type :invoke :f :write :value ${text}}`)).history[0].value;

const HISTORY = [
  { process: 0, type: 'invoke', f: 'cas', value: [1, 'é'] },
  { process: 'nemesis', type: 'info', f: 'start', value: null },
  { process: 0, type: 'ok', f: 'cas', value: [1, 'é'] },
];
const NDJSON = `${HISTORY.map((line) => JSON.stringify(line)).join('\n')}\n`;
const MAPS = [
  '{:process 0, :type :invoke, :f :cas, :value [1 "é"]}',
  '{:process :nemesis :type :info :f :start :value nil}',
  '{:type :ok, :process 0, :f :cas, :value (1 "\\u00e9")}',
];
const LOG = ['0\t:invoke\t:cas\t[1 "é"]', ':nemesis :info :start nil', '0   :ok     :cas    [1 "é"]'];
const FORMS = {
  NDJSON: [NDJSON, [1, 2, 3]],
  'a JSON array on one line': [JSON.stringify(HISTORY), [1, 1, 1]],
  'an indented JSON array': [JSON.stringify(HISTORY, null, 1), [2, 11, 17]],
  'keywords as strings': [NDJSON.replace(/"(\w{1,})"/g, '":$1"'), [1, 2, 3]],
  'upper case and string ids': [NDJSON.replace('"ok"', '"OK"').replace('"process":0', '"process":"0"'), [1, 2, 3]],
  'EDN lines': [MAPS.join('\n'), [1, 2, 3]],
  'an EDN vector': [`; a comment\n[${MAPS.join(' ; another ]\n')} #_ {:dropped 1}]`, [2, 3, 4]],
  'an EDN list': [`(${MAPS.join('\n\n')})`, [1, 3, 5]],
  'EDN records': [MAPS.map((map) => `#jepsen.history.Op${map}\n`).join(''), [1, 2, 3]],
  'history.txt': [LOG.join('\n'), [1, 2, 3]],
  'a coloured log': [LOG.map((line) => `\x1b[32m${line}\x1b[0m\n`).join(''), [1, 2, 3]],
  'an old log': [LOG.map((line) => `INFO  jepsen.util - ${line}\n`).join(''), [1, 2, 3]],
  'a new log with chatter': [
    LOG.map(
      (line) =>
        `[12:00:01] INFO jepsen.core: {:process 1 :type :ok :f :read}\n2024-01-01 12:00:01,5{GMT}\tINFO\t[jepsen worker 0] jepsen.print: ${line}\n`,
    ).join(''),
    [2, 4, 6],
  ],
};
const ENCODINGS = [
  (text) => text,
  (text) => `\ufeff${text}`,
  (text) => text.replaceAll('\n', '\r\n'),
  (text) => Buffer.from(text, 'latin1'),
  (text) => Buffer.from(text, 'utf16le'),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  (text) => gzipSync(text),
  (text) => gzipSync(Buffer.from(`\ufeff${text}`, 'utf16le')),
];

const inPieces = (bytes, size) =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) => bytes.subarray(at * size, (at + 1) * size));
const outcomeOf = (chunks) => readHistory(chunks).catch((error) => error);

describe('forms', () => {
  test.for(Object.entries(FORMS))('%s, in every encoding, whole and byte by byte', async ([, [text, lines]]) => {
    for (const encode of ENCODINGS) {
      const bytes = Buffer.from(encode(text));
      for (const chunks of [[bytes], inPieces(bytes, 1)]) {
        const file = await readHistory(chunks);
        expect([file.history, Array.from(file.lines)]).toEqual([HISTORY, lines]);
      }
    }
  });

  test.for([
    ['9007199254740993', 9007199254740993n],
    ['[-12N 1.5M 1e3 0x1F 9007199254740993.0 ##Inf]', [-12, 1.5, 1000, 31, 9007199254740993n, Infinity]],
    ['[:a/b sym 1/3 \\c \\newline \\] true]', ['a/b', 'sym', '1/3', 'c', '\n', ']', true]],
    ['#{1 #{}}', new Set([1, new Set()])],
    [
      '{1 2, [3] 4}',
      new Map([
        [1, 2],
        [[3], 4],
      ]),
    ],
    ['#:db{:id 1}', { 'db/id': 1 }],
    ['[#inst "2020" #my.Record{:a 1} ^:meta x #"\\d"]', ['2020', { a: 1 }, 'x', '\\d']],
    ['[#object[java.lang.Object 0x2a "x"] #<Socket <1>>]', [['java.lang.Object', 42, 'x'], '<Socket <1>>']],
    ['"a;b\\"\nc"', 'a;b"\nc'],
  ])('the EDN value %s', async ([text, value]) => expect(await ednValue(text)).toEqual(value));

  test('a field named __proto__ is only a field', async () => {
    expect(canonical(parseJson('{"__proto__":{"a":1}}'))).toBe('{"__proto__":{"a":1}}');
  });

  test("a log keeps the error column, and a nemesis's value that is not EDN", async () => {
    const { history } = await read('1\t:info\t:write\t3\t:timed-out\n:nemesis\t:info\t:start\tCut off {"n1"\n');
    expect(history).toMatchObject([{ value: 3, error: ':timed-out' }, { process: 'nemesis' }]);
  });

  test('lines that repeat, or nearly, keep their own values and numbers', async () => {
    const values = Array.from({ length: 60_000 }, (_, at) => (at * 7919) % 20_011);
    const file = await read(values.map((value) => `${value}\t:ok\t:read\t${value}\n`).join(''));
    expect(file.history.map(({ value }) => value).join()).toBe(values.join());
    expect(file.lines[59_999]).toBe(60_000);
  });

  test('plain NDJSON is read with its line numbers', async () => {
    const line = (value) => JSON.stringify({ process: 0, type: 'ok', f: 'read', value });
    const file = await read(`${line([1])}\r\n\n${line({ a: 2 })}`);
    expect(file.history.map(({ value }) => value)).toEqual([[1], { a: 2 }]);
    expect(Array.from(file.lines)).toEqual([1, 3]);
  });
});

describe('bad input', () => {
  test.for([
    ['', 'line 1: the file is empty'],
    ['[]', 'line 1: there are no operations'],
    ['process,type\n0,ok\n', 'line 1: there are no operations'],
    [NDJSON.slice(0, -9), 'line 3: the file ends in the middle of this entry'],
    [MAPS.join('\n').slice(0, -1), 'line 3: the file ends in the middle of this entry'],
    [`${LOG[0]}\n0\t:o`, 'line 2: the file ends in the middle of this entry'],
    [`${LOG[0].slice(0, -1)}\n`, 'line 1: the line ends in the middle of its value'],
    [`0\t:okay\t:read\t1\n${LOG[0]}`, 'line 1: expected a process, a type'],
    [`[${MAPS.join('\n')}`, 'line 3: the file ends before the list that opens at line 1 is closed'],
    [`{"process":0,\n${NDJSON}`, 'line 1: expected a field name in double quotes'],
    [`${NDJSON}3`, 'line 4: an entry must be a map'],
    [`${NDJSON}{"process":0,"type":"done","f":"read"}`, 'line 4: "type" must be invoke, ok, fail or info, not "done"'],
    ['{"type":"ok","f":"read"}', 'line 1: "process" must be a number or a name, but it is missing'],
    ['{:process 0 :type}', 'line 1: a map has a key without a value'],
    ['{"process":"setup","type":"info","f":"format","value":2}', 'line 1: this history has format 2'],
    [`{"value":${'['.repeat(1e5)}`, 'line 1: values are nested deeper than the limit of 100 levels'],
    [`{:value ${'#_'.repeat(1e5)}`, 'line 1: values are nested deeper than the limit of 100 levels'],
    [`{"value":${'9'.repeat(1e5)}}`, 'line 1: a number is longer than the limit of 1000 digits'],
    [gzipSync(NDJSON).subarray(0, -12), 'the gzip data is damaged or cut short'],
  ])('%# names its line and cause', async ([content, message]) => {
    await expect(read(content)).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringContaining(message),
    });
  });

  test('an endless line is refused once it passes the limit', async () => {
    function* endless() {
      yield Buffer.from(`${NDJSON}{"value":"`);
      for (;;) yield Buffer.alloc(1 << 20, 'x');
    }
    await expect(readHistory(endless())).rejects.toThrow('line 4: this entry is longer than the limit of 16 MB');
  });
});

describe('properties', () => {
  const options = { numRuns: Number(process.env.SQUALL_CASES ?? 600), seed: Number(process.env.SQUALL_SEED ?? 1) };
  const texts = Object.values(FORMS).map(([text]) => text);
  const noise = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('{}[]()"\\#_^:;,<>\n 0eu')));
  const damaged = fc
    .tuple(
      fc.constantFrom(...texts),
      fc.array(fc.tuple(fc.nat(400), fc.nat(3), fc.array(noise, { maxLength: 3 })), { maxLength: 4 }),
    )
    .map(([text, edits]) =>
      edits.reduce((bytes, [at, cut, added]) => bytes.toSpliced(at, cut, ...added), [...Buffer.from(text)]),
    );
  const anyBytes = fc
    .oneof({ arbitrary: damaged, weight: 4 }, fc.array(noise, { size: 'medium' }))
    .map((bytes) => Buffer.from(bytes));

  test('any bytes give a history or a located error, however they are split', async () => {
    const holds = async (bytes, size) => {
      const [whole, split] = [await outcomeOf([bytes]), await outcomeOf(inPieces(bytes, size))];
      if (!(whole instanceof Error)) return assert.deepEqual(split, whole);
      expect(`${whole.name} ${whole.message}`).toMatch(/^InputError the input: (line [1-9]\d*: |the gzip data)[^\n]*$/);
      // What it quotes of the rest of the line may be shorter.
      expect(split.message.split('found')[0]).toBe(whole.message.split('found')[0]);
    };
    await fc.assert(fc.asyncProperty(anyBytes, fc.integer({ min: 1, max: 40 }), holds), options);
  });

  test('JSON reads as JSON.parse reads it, but for the exactness of big integers', () => {
    const rounded = (_, value) => (typeof value === 'bigint' ? Number(value) : value);
    const agrees = (text) => assert.equal(JSON.stringify(parseJson(text), rounded), JSON.stringify(JSON.parse(text)));
    fc.assert(fc.property(fc.json({ stringUnit: 'binary' }), agrees), options);
  });

  test('an integer of any size reads exactly', () => {
    const exact = (integer) => assert.equal(BigInt(parseJson(String(integer))), integer);
    fc.assert(fc.property(fc.oneof(fc.bigInt(), fc.bigInt(2n ** 53n - 9n, 2n ** 53n + 9n)), exact), options);
  });
});
