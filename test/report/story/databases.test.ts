import { createHash } from 'node:crypto';
import { defineProtocol, program, scenario } from 'squall-sim';
import { expect, test } from 'vitest';
import { bytesOf, told } from './wire.ts';

const int16 = (...all) => bytesOf(...all.map((n) => [n >> 8, n]));
const int32 = (...all) => int16(...all.flatMap((n) => [n >> 16, n]));
const sized = (...parts) => bytesOf(int32(bytesOf(...parts).length + 4), ...parts);
const message = (type, ...parts) => bytesOf(type, sized(...parts));
const values = (...all) =>
  bytesOf(
    int16(all.length),
    ...all.flatMap((one) => (one === null ? int32(-1) : [int32(Buffer.from(one).length), one])),
  );
const columns = (...all) =>
  message(
    'T',
    int16(all.length),
    ...all.map(([name, type]) => bytesOf(`${name}\0`, int32(0), int16(0), int32(type, 0), int32(0))),
  );
const [READY, SYNC, EXECUTE] = [message('Z', 'I'), message('S'), message('E', '\0', int32(0))];
const done = (tag) => message('C', `${tag}\0`);
const LOGIN = [
  ['c', sized(int16(1234, 5679))],
  ['s', 'N'],
  ['c', sized(int16(3, 0), 'user\0me\0\0')],
  ['s', bytesOf(message('R', int32(0)), message('S', 'a\0b\0'), message('K', int32(1, 2)), READY), 11],
];

/** The texts of the messages, with routine ones in brackets. */
const marked = (writes) => told(writes).map(({ text, isRoutine }) => (isRoutine ? `[${text}]` : text));
const afterLogin = (...writes) => marked([...LOGIN, ...writes]).slice(5);

test("Postgres's login is routine, and so is a driver's question about the server", () => {
  expect(marked(LOGIN).filter((text) => !text.startsWith('['))).toEqual([]);
  const ask = [
    ['c', message('Q', 'select version();\0')],
    ['s', bytesOf(done('SELECT 0'), READY)],
  ];
  expect(afterLogin(...ask, ['c', message('Q', "select  'a  b' -- why\n from t\0")], ask[1], ask[0])).toEqual([
    '[select version();]',
    '[SELECT 0]',
    "select 'a  b' from t",
    'SELECT 0',
    'select version();',
  ]);
});

test('a prepared statement is told by its SQL, with parameters and rows in either format', () => {
  const numeric = int16(3, 0, 0x4000, 5, 12, 3400, 5000);
  const array = bytesOf(int32(1, 0, 23, 2, 1), values(int32(7), int32(8)).subarray(2));
  expect(
    afterLogin(
      ['c', bytesOf(message('P', 'find\0select $1, $2\0', int16(0)), message('D', 'Sfind\0'), message('H'))],
      [
        's',
        bytesOf(message('1'), message('t', int16(2), int32(23, 25)), columns(['n', 1700], ['n', 1007], ['ok', 16])),
      ],
      [
        'c',
        bytesOf(message('B', '\0find\0', int16(2, 1, 0), values(int32(-5), '{"a":1}'), int16(1, 1)), EXECUTE, SYNC),
        30,
      ],
      ['s', bytesOf(message('2'), message('D', values(numeric, array, [1])), done('SELECT 1'), READY)],
      ['c', bytesOf(message('B', '\0find\0', int16(0), values('007', null), int16(0)), EXECUTE, SYNC)],
      [
        's',
        bytesOf(
          message('D', values('1', '{{1,NULL},{"a \\"b",c}}', 'f')),
          message('D', values('x', '{}', 't')),
          done('SELECT 2'),
          READY,
        ),
      ],
    ).filter((text) => !text.startsWith('part of')),
  ).toEqual([
    '[prepare select $1, $2]',
    '[ready]',
    'select $1, $2 [-5, {a: 1}]',
    'SELECT 1 {n: -12.34005, n (2): [7, 8], ok: true}',
    'select $1, $2 ["007", null]',
    'SELECT 2 [{n: 1, n (2): [[1, null], ["a \\"b", c]], ok: false}, {n: x, n (2): [], ok: true}]',
  ]);
});

test('errors, notifications and COPY are told, and an error does not shift later answers', () => {
  const run = (sql) => [
    message('P', `\0${sql}\0`, int16(0)),
    message('B', '\0\0', int16(0, 0, 0)),
    message('D', 'P\0'),
    EXECUTE,
  ];
  expect(
    afterLogin(
      ['c', bytesOf(...run('first'), ...run('skipped'), SYNC)],
      [
        's',
        bytesOf(
          message('E', 'SERROR\0C40001\0Mcould not serialize\0\0'),
          READY,
          message('A', int32(9), 'jobs\x0042\0'),
        ),
      ],
      ['c', message('Q', 'select 1 as a; copy t from stdin\0')],
      ['s', bytesOf(columns(['a', 23]), message('D', values('1')), done('SELECT 1'), message('G', [0], int16(0)))],
      ['c', bytesOf(message('d', 'x\n'), message('d', 'y\n'), message('c'))],
    ),
  ).toEqual([
    'first + skipped',
    'ERROR 40001: could not serialize + notification on jobs: 42',
    'select 1 as a; copy t from stdin',
    'SELECT 1 {a: 1} + ready for COPY data',
    'COPY data "x\\ny\\n" + COPY done',
  ]);
});

const command = (...words) => `*${words.length}\r\n${words.map((word) => `$${word.length}\r\n${word}\r\n`).join('')}`;

test("Redis's commands, replies and pushes are told, and its login is routine", () => {
  const script = `-- Takes the lock if it is free, or else waits.\n${'local a = 1\n'.repeat(20)}`;
  const writes = [
    ['c', command('HELLO', '3', 'AUTH', 'me', 'secret') + command('client', 'SETINFO', 'a', 'b')],
    ['s', '%1\r\n+proto\r\n:3\r\n-ERR unknown subcommand\r\n'],
    ['c', command('multi') + command('set', 'a b', '1') + command('exec')],
    ['s', '+OK\r\n+QUEUED\r\n*-1\r\n'],
    ['c', command('eval', script, '1', 'lock', '\x01\x02')],
    ['s', '>3\r\n+message\r\n+news\r\n$7\r\n{"a":1}\r\n%1\r\n+n\r\n*2\r\n#t\r\n_\r\n'],
    ['c', command('evalsha', createHash('sha1').update(script).digest('hex'), '0') + command('subscribe', 'news')],
    ['s', '-BUSY wait\r\n*3\r\n+subscribe\r\n+news\r\n:1\r\n'],
  ];
  expect(marked(writes)).toEqual([
    '[HELLO]',
    '[OK]',
    'MULTI + SET "a b" 1 + EXEC',
    'nil (a watched key changed)',
    'EVAL «Takes the lock if it is free, or else wa…»(keys: [lock], args: ["<2 bytes>"])',
    'message on news: {a: 1} + {n: [true, null]}',
    'EVALSHA «Takes the lock if it is free, or else wa…» + SUBSCRIBE news',
    'BUSY wait + subscribed news',
  ]);
  expect(told(writes)[0].detail).not.toContain('secret');
});

const fixture = await program(new URL('./fixtures/talk.mjs', import.meta.url), { env: ({ self }) => ({ SELF: self }) });
const TALK = defineProtocol({ name: 'talk', roles: { nodes: { count: 2, actor: fixture } } });

/** The story in which n1 sends `commands` to n2, and messages of the given types arrive at each in turn. */
function talk(commands, types, lateOne) {
  const cluster = scenario(TALK).request('n1', { f: 'say', value: commands });
  for (const [at, type] of ['connect', 'connection accepted', ...types].entries()) {
    const [from, to] = at % 2 === 0 ? ['n1', 'n2'] : ['n2', 'n1'];
    const ordinal = 1 + types.slice(0, Math.max(0, at - 2)).filter((earlier) => earlier === type).length;
    cluster.step({ do: 'deliver', from, to, type, ordinal, draws: [0], ...(type === lateOne && { at: 500 }) });
  }
  return cluster
    .result()
    .story()
    .trim()
    .split('\n')
    .map((line) => line.replace(/ +/g, ' ').trim());
}

test('a login is not told, a request is told with its answer, and a long one is told in full once', () => {
  const long = `ECHO ${'word '.repeat(13)}end`;
  const types = ['HELLO', 'ECHO', 'GET', 'ECHO'].flatMap((type) => [type, 'data']);
  expect(talk([long, 'GET a', long], types)).toEqual([
    expect.stringMatching(/^1-5 client 0 asks n1 to say /),
    'connects to n2:6379',
    `6-7 n1 asks n2: ${long} → 1`,
    '8-9 n1 asks n2: GET a → 2',
    `10-11 n1 asks n2: ECHO ${'word '.repeat(8)}… → 3 tells client 0: say ok, done`,
  ]);
});

test('a login that is late, or whose answer does not arrive, is told', () => {
  expect(talk(['GET a'], ['HELLO', 'data', 'GET', 'data'], 'HELLO')[1]).toMatch(
    /^4-5 500 ms n1 asks n2: HELLO → OK \[sent 497 ms ago\]/,
  );
  expect(talk(['GET a'], ['HELLO']).slice(1)).toEqual(['4 n2 gets HELLO from n1 replies OK']);
});

test('a connection that the network loses is told as broken, and not as what a node sent', () => {
  const cluster = scenario(TALK).request('n1', { f: 'say', value: [] }).deliver({ to: 'n2' }).deliver({ to: 'n1' });
  const story = cluster.drop({ type: 'HELLO' }).deliver({ type: 'connection reset' }).result().story();
  expect(story).toMatch(/HELLO from n1 to n2 is lost\)\n *4 +n2's connection to n1 breaks/);
  expect(story).not.toContain('by the network');
});
