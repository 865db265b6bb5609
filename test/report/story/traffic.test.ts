import { constants, deflateRawSync, gzipSync } from 'node:zlib';
import { defineProtocol, program, scenario } from 'squall-sim';
import { expect, test } from 'vitest';
import { entriesOf, logText } from '../../../report/story/logs.ts';
import { bytesOf, texts, told } from './wire.ts';

const GET = 'GET /a HTTP/1.1\r\nHost: s\r\n\r\n';
const UPGRADE = [
  ['c', 'GET /chat HTTP/1.1\r\nUpgrade: websocket\r\n\r\n'],
  ['s', 'HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket\r\n\r\n'],
];

function frame(first, payload, mask = []) {
  const data = [...Buffer.from(payload)].map((byte, at) => byte ^ (mask[at % 4] ?? 0));
  const size = data.length < 126 ? [data.length] : [126, data.length >> 8, data.length & 255];
  return bytesOf([first, size[0] | (mask.length > 0 ? 128 : 0), ...size.slice(1)], mask, data);
}

test('HTTP is told with its own headers and its body, however it is cut', () => {
  const post = 'POST /charge HTTP/1.1\r\nHost: s\r\nIdempotency-Key: k1\r\nContent-Length: 12\r\n\r\n{"amount":5}';
  const [piece, rest] = told([['c', post, 2]]);
  expect([piece.text, rest.text]).toEqual([
    "part of POST /charge (up to 'PO')",
    'POST /charge(idempotency-key: k1) {amount: 5}',
  ]);
  expect(rest.detail).toBe(post.replaceAll('\r', ''));
});

test('HTTP bodies may be chunked, streamed, compressed or absent', () => {
  const zipped = gzipSync('{"a":1}');
  expect(
    texts([
      ['c', `${GET}HEAD /b HTTP/1.1\r\n\r\n${GET}`],
      ['s', 'HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nhi\r\n'],
      ['s', '3\r\nyou\r\n'],
      ['s', '0\r\n\r\n'],
      ['s', 'HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\n'],
      [
        's',
        bytesOf(`HTTP/1.1 201 Created\r\nContent-Encoding: gzip\r\nContent-Length: ${zipped.length}\r\n\r\n`, zipped),
      ],
    ]),
  ).toEqual([
    'GET /a + HEAD /b + GET /a',
    '200 OK hi',
    'the body you',
    'the end of the body',
    '200 OK',
    '201 Created {a: 1}',
  ]);
});

test('WebSocket frames are unmasked, joined and inflated', () => {
  const deflated = (text, options) =>
    deflateRawSync(text, { finishFlush: constants.Z_SYNC_FLUSH, ...options }).subarray(0, -4);
  const json = '{"type":"hello","from":"afar"}';
  expect(
    texts([
      ...UPGRADE,
      ['c', frame(0x81, '42{"op":"add","n":1}', [1, 2, 3, 4]), 3],
      ['s', bytesOf(frame(0x01, 'ab'), frame(0x89, ''), frame(0x80, 'cd'))],
      ['s', frame(0xc1, deflated(json))],
      ['s', frame(0xc1, deflated(json, { dictionary: Buffer.from(json) }))],
      ['c', frame(0x82, Buffer.alloc(300), [9, 8, 7, 6])],
      ['c', frame(0x88, bytesOf([3, 232], 'bye'), [5, 5, 5, 5])],
    ]).slice(3),
  ).toEqual([
    '42 {op: add, n: 1}',
    'a fragment + ping frame + abcd',
    'hello(from: afar)',
    'hello(from: afar)',
    expect.stringMatching(/^300 bytes: 00 00 /),
    'close frame 1000 bye',
  ]);
});

test.each([4, 5])('MQTT of protocol level %i is told by its packets', (level) => {
  const properties = level === 5 ? [0] : [];
  const packet = (first, ...parts) => bytesOf([first, bytesOf(...parts).length], ...parts);
  expect(
    texts([
      ['c', packet(0x10, [0, 4], 'MQTT', [level, 2, 0, 60], properties, [0, 2], 'me')],
      ['c', packet(0x82, [0, 1], properties, [0, 1], 't', [2])],
      ['s', packet(0x3c, [0, 1], 't', [0, 7], properties, '5')],
      ['s', bytesOf(packet(0x62, [0, 7]), packet(0x62, [0, 8]))],
    ]),
  ).toEqual([
    'CONNECT(client: me, clean: true)',
    'SUBSCRIBE(id: 1, topics: [t])',
    'PUBLISH t(id: 7, qos: 2, dup: true) 5',
    '2 × PUBREL(id: [7, 8])',
  ]);
});

test('other traffic is told as JSON, text or bytes', () => {
  expect(
    texts([
      ['c', '{"a":1}\n{"b":"}"}\n'],
      ['c', bytesOf([0, 0, 0, 7], '{"c":3}', [0, 0, 0, 3], '[4]')],
      ['c', 'SET a 1\r\n'],
      ['c', bytesOf([0, 27], 'word', [255])],
    ]),
  ).toEqual(['{a: 1} + {b: "}"}', '{c: 3} + [4]', '"SET a 1\\r\\n"', '7 bytes: 00 1b "word" ff']);
});

test('long JSON keeps its kind and the fields that vary', () => {
  const body = (term) =>
    `${JSON.stringify({ type: 'vote', cluster: 'x'.repeat(80), last: { term, of: 'y'.repeat(80) } })}\n`;
  expect(
    texts([
      ['c', body(1)],
      ['c', body(2)],
    ])[1],
  ).toBe('vote(last: {term: 2}, …)');
});

test("a protocol's decoder comes first, and one that fails says so", () => {
  const decoder =
    (read) =>
    ({ port }) =>
      port === 80 ? read : undefined;
  const pairs = (bytes) => (bytes.length < 2 ? undefined : { length: 2, name: 'pair', body: bytes[1] });
  expect(
    texts(
      [
        ['c', 'G'],
        ['c', 'ET'],
      ],
      [decoder(pairs)],
    ),
  ).toEqual(['part of a message (1 byte: 47)', 'pair 69']);
  expect(
    texts(
      [
        ['c', 'ab'],
        ['c', 'cd'],
      ],
      [decoder(() => ({ length: 0 }))],
    ),
  ).toEqual(['(the decoder failed: it gave the length 0 for 2 bytes) ab', 'cd']);
});

test.each([
  [
    '{"level":50,"time":1,"pid":2,"err":{"message":"boom","stack":"…"},"id":7,"msg":"charge failed"}',
    'logs error "charge failed" {err: boom, id: 7}',
  ],
  ['{"level":"info","message":"ready","timestamp":"now","req":{"url":"/"}}', 'logs "ready"'],
  ['\u001b[32mgreen\u001b[39m', 'logs "green"'],
  ['{"no":"message"}', 'logs "{"no":"message"}"'],
])('the log line %s is told as %s', (line, text) => {
  expect(logText(line)).toBe(text);
});

test('an object that is logged over several lines is one entry', () => {
  const lines = ['placed {', '  id: 1', '}', 'done'].map((text) => ({ node: 'n1', text }));
  expect(entriesOf(lines).map(({ text }) => text)).toEqual(['placed { id: 1 }', 'done']);
});

test('file calls are told with their data, and a short write is never folded', async () => {
  const actor = await program(new URL('./fixtures/replace-file.mjs', import.meta.url));
  const cluster = scenario(
    defineProtocol({ name: 'files', roles: { nodes: { count: 1, actor } }, faults: ['disk-error'] }),
  );
  cluster.request('n1', { f: 'save', value: 'whole' });
  for (let call = 0; call < 9; call++) cluster.timer('n1');
  cluster.step({ do: 'timer', node: 'n1', name: 'disk', diskErrors: [{ call: 1, code: 'ENOSPC', bytes: 2 }] });
  for (let call = 0; call < 2; call++) cluster.timer('n1');
  expect(cluster.request('n1', { f: 'load' }).result().story().replace(/\s+/g, ' ')).toMatch(
    /^1-13 .* writes "wh" to draft.* the write stops 3 bytes short \(ENOSPC\).* renames draft to saved.* 14 .* reads "wh" from saved/,
  );
});
