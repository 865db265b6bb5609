import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { scratch, squall } from '../support/cli.ts';

const ndjson = (...lines) =>
  lines.map(([process, type, f, value]) => `${JSON.stringify({ process, type, f, value })}\n`).join('');
const done = (f, input, output = input) => ndjson([0, 'invoke', f, input], [0, 'ok', f, output]);

const VALID = done('write', 1) + done('READ', null, 1);
const STALE = `; a stale read
{:process 0 :type :invoke :f :write :value 1}
{:process 0 :type :ok :f :write :value 1}
{:process 0 :type :invoke :f :write :value 2}
{:process 0 :type :ok :f :write :value 2}
{:process 1 :type :invoke :f :cas :value [2 3]}
{:process 1 :type :info :f :cas :value :timed-out}
{:process 2 :type :invoke :f :read :value nil}
{:process 2 :type :ok :f :read :value 1}
`;

function check(files, args, options = {}) {
  const cwd = scratch();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  return squall(['check', ...args], { cwd, ...options });
}

test('an invalid history is explained', () => {
  const { status, stdout, stderr } = check({ 'h.edn': STALE }, ['h.edn']);
  expect([status, stderr]).toEqual([1, '']);
  expect(stdout).toBe(`h.edn: invalid (inferred model cas-register, 4 operations)
  linearizability: no order can place this operation:
    line 8 to line 9  process 2  read → 1
  While it was open, the state could have been: 2, 3
  Concurrent with it:
    line 6 to line 7  process 1  cas [2,3] (outcome unknown)
  The longest order that works has 2 operations:
    line 2 to line 3  process 0  write 1
    line 4 to line 5  process 0  write 2
`);
});

test('a bad file does not stop the others, and --json gives a line for each', () => {
  const files = { torn: VALID.slice(0, -5), stray: `\n${ndjson([0, 'ok', 'read', 1])}`, stale: STALE };
  const result = check(files, ['--json', 'torn', 'absent', 'stray', '-', 'stale'], { input: gzipSync(VALID) });
  expect(result.status).toBe(2);
  expect(result.json()).toMatchObject([
    { file: 'torn', verdict: 'unknown', violations: [], error: expect.stringContaining('torn: line 4: the file ends') },
    { error: 'absent: there is no such file or folder.' },
    { error: expect.stringContaining('stray: line 2: process 0 has no invocation') },
    { file: '-', verdict: 'valid', violations: [], model: 'register', inferred: true },
    {
      verdict: 'invalid',
      violations: [{ property: 'linearizability', lines: [8, 9] }],
      explanation: { states: [2, 3] },
    },
  ]);
  expect(result.stderr.trim().split('\n')).toHaveLength(3);
});

test('models are inferred, or asked for, and doubts are told', () => {
  const facts = ndjson(['p', 'info', 'propose', 1], ['a', 'info', 'decide', 1], ['b', 'info', 'decide', 2]);
  const files = {
    facts,
    both: facts + VALID,
    queue: done('push', 1),
    tuples: done('write', [1, 2]) + done('read', [1, null], [1, 2]),
    pairs: done('write', [1, 2]) + done('read', null, [1, 2]),
    zero: done('read', null, 0),
    idle: ndjson(['nemesis', 'info', 'start']),
  };
  const result = check(files, ['--json', ...Object.keys(files)]);
  expect(result.json()).toMatchObject([
    { model: 'consensus', verdict: 'invalid' },
    { error: 'both: this could be register or consensus. Choose with --model.' },
    { error: expect.stringContaining('no built-in model has the operations ["push"]. Give --model') },
    { verdict: 'valid', independent: true },
    { verdict: 'valid' },
    { verdict: 'invalid' },
    { verdict: 'valid' },
  ]);
  expect(result.stderr).toMatch(/pairs: .*--independent.\n.*zero: .*--initial.\n.*idle: no operation succeeded/);
});

test('--independent, --initial and --strict reach the checker, and big integers stay apart', () => {
  const late =
    ndjson([1, 'invoke', 'write', ['k', 1]], [1, 'info', 'write']) +
    [7, 1].map((seen) => done('read', ['k', null], ['k', seen])).join('');
  const files = { late: late.replace('7', '9007199254740993'), rounded: late.replace('7', '9007199254740992') };
  const result = check(files, [
    '--independent',
    '--strict',
    '--initial',
    '9007199254740993',
    '--json',
    'late',
    'rounded',
  ]);
  expect(result.json().map(({ violations }) => violations[0].property)).toEqual([
    'strict-linearizability',
    'linearizability',
  ]);
});

const PUSHES = ndjson(
  ...['invoke', 'ok'].flatMap((type) => Array.from({ length: 30 }, (_, at) => [at, type, 'push', at])),
);
const STACK = `export default {
  initial: [] as unknown[],
  step: (state: unknown[], { f, input, output }) =>
    f === 'push' ? [...state, input] : state.at(-1) === output ? state.slice(0, -1) : undefined,
};`;

test("a user's model judges, and a search that is too long ends in unknown", () => {
  const files = {
    'stack.ts': STACK,
    easy: done('push', 1) + done('pop', null, 1),
    hard: PUSHES + done('pop', null, -1),
  };
  const { status, stdout } = check(files, ['--model', './stack.ts', '--timeout', '1s', 'easy', 'hard']);
  expect(status).toBe(3);
  expect(stdout).toMatch(/^easy: valid .*\nhard: unknown .*\n {2}the search reached its time limit\n$/);
});

test('a model that changes its state is bad input', () => {
  const files = { 'm.mjs': 'export default { initial: [], step: (state) => (state.push(1), state) };', h: VALID };
  const { status, stderr } = check(files, ['--model', 'm.mjs', 'h']);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/^squall: h: the model m.mjs failed on write 1: .*\n$/)]);
});

test('a history or a search too large for the heap is unknown, and the next file is still checked', () => {
  const files = {
    'm.mjs':
      'export default { initial: [], step: (state, { f, input }) => (f === "pop" ? undefined : [...state, input]) };',
    long: Array.from({ length: 200_000 }, (_, at) => done('write', [at])).join(''),
    hard: PUSHES + done('pop', null),
    small: VALID,
  };
  const env = { NODE_OPTIONS: '--max-old-space-size=40' };
  const short = { verdict: 'unknown', reason: expect.stringContaining('--max-old-space-size') };
  const result = check(files, ['--model', 'm.mjs', '--json', 'long', 'hard', 'small'], { env });
  expect([result.status, ...result.json()]).toMatchObject([3, short, short, { verdict: 'valid' }]);
});

test.for([
  [[], 'Name a history file'],
  [['h', '--model', 'regster'], 'There is no model "regster". Choose from: register,'],
  [['h', '--initial', '{x'], '--initial needs JSON'],
  [['h', '--stict'], 'Unknown argument: stict'],
])('check %j is bad usage', ([args, message]) => {
  expect(check({ h: VALID }, args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});

const HIDDEN = `class Box { #value; constructor(value) { this.#value = value; } }
  export default { initial: new Box(0), step: (_box, { input }) => new Box(input) };`;

test.for([
  ['0 :invoke :cas [nil 3]\n0 :ok :cas false\n', 'cas-register', 'ends in "ok" with the value false'],
  ['0 :invoke :acquire nil\n0 :ok :acquire false\n', 'mutex', 'ends in "ok" with the value false'],
  ['0\t:invoke\t:write\thello world\n', 'register', 'several words without quotes'],
  ['0 :invoke :write 1\n0 :ok :write 1\n', './hidden.mjs', 'Box with private fields'],
])('what could be misjudged is refused: %j', ([input, model, cause]) => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'hidden.mjs'), HIDDEN);
  expect(squall(['check', '-', '--model', model], { cwd, input })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(cause),
  });
});

test('logs that were joined end to end get a note', () => {
  const lines = [
    [0, 'invoke', 30],
    [0, 'ok', 40],
    [1, 'invoke', 10],
    [1, 'ok', 20],
  ];
  const input = JSON.stringify(lines.map(([process, type, time]) => ({ process, type, time, f: 'write', value: 1 })));
  expect(squall(['check', '-'], { input }).stderr).toContain('its times go back');
});
