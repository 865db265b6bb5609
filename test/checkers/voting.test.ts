import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { checkVoting, votingChecker } from '../../checkers/voting/index.ts';
import { InputError } from '../../history/input-error.ts';
import type { Operation } from '../../history/operation.ts';
import { squall } from '../support/cli.ts';

const MAJORITY = { majorityOf: ['a', 'b', 'c'] };

const fact = (process: string | number, f: string, value: unknown): Operation => ({ process, type: 'info', f, value });
const promises = (ids: string, ballot: number) => [...ids].map((id) => fact(id, 'promise', ballot));
const votes = (ids: string, ballot: number, value: unknown) =>
  [...ids].map((id) => fact(id, 'vote', { ballot, value }));
const proposal = (ballot: number, value: unknown) => [fact('p', 'proposal', { ballot, value })];
const ready = (ids: string, ballot: number, value: unknown) => [...promises(ids, ballot), ...proposal(ballot, value)];
const historyOf = (parts: Operation[][], quorums: unknown = MAJORITY) => [
  fact('setup', 'quorums', quorums),
  ...parts.flat(),
];

describe('valid histories', () => {
  test.each<[string, Operation[][]]>([
    ['a chosen value is carried on', [ready('ab', 0, 'x'), votes('ab', 0, 'x'), ready('bc', 1, 'x')]],
    ['a vote outside the quorum is passed over', [ready('ab', 1, 'x'), votes('a', 1, 'x'), ready('bc', 2, 'y')]],
    ['a vote needs no promise before it', [ready('ab', 1, 'x'), votes('c', 1, 'x')]],
    ['facts are repeated', [ready('ab', 1, [1]), ready('a', 1, [1]), votes('aa', 1, [1])]],
    [
      'a late proposal ignores the votes of higher ballots',
      [promises('ab', 1), ready('ab', 2, 'y'), votes('ab', 2, 'y'), proposal(1, 'x')],
    ],
  ])('%s', (_name, parts) => {
    expect(votingChecker(historyOf(parts)).verdict).toBe('valid');
  });

  test('a process may be a number', () => {
    const parts = [[fact(1, 'promise', 1)], proposal(1, 'x')];
    expect(votingChecker(historyOf(parts, { majorityOf: [1] })).verdict).toBe('valid');
  });

  test('the highest vote may come from a voter that no quorum needs', () => {
    const parts = [
      ready('ab', 1, 'x'),
      votes('a', 1, 'x'),
      ready('bc', 2, 'y'),
      votes('z', 2, 'y'),
      ready('zab', 3, 'y'),
    ];
    expect(votingChecker(historyOf(parts, [[...'ab'], [...'bc']])).verdict).toBe('valid');
  });
});

describe('the invariant that broke first', () => {
  test.each<[string, Operation[][], string, number[]]>([
    [
      'OneValuePerBallot',
      [ready('ab', 1, 'x'), proposal(1, 'y')],
      'p put forward "y" in ballot 1, which already had "x"',
      [3, 4],
    ],
    ['OneValuePerBallot', [ready('ab', 1, 'x'), votes('c', 1, 'y')], 'c put forward "y"', [3, 4]],
    [
      'NoVoteBelowPromise',
      [ready('ab', 1, 'x'), promises('a', 2), votes('a', 1, 'x')],
      'a voted in ballot 1 after it had promised ballot 2',
      [4, 5],
    ],
    [
      'VotesNeverDecrease',
      [ready('ab', 1, 'x'), ready('ab', 2, 'y'), votes('c', 2, 'y'), votes('c', 1, 'x')],
      'c voted in ballot 1 after it had voted in ballot 2',
      [7, 8],
    ],
    [
      'NoBackInTime',
      [ready('ab', 0, 'x'), votes('c', 0, 'x'), promises('c', 0)],
      'c promised ballot 0 after it had voted in ballot 0',
      [4, 5],
    ],
    ['P2C', [ready('ab', 1, 'x'), votes('ab', 1, 'x'), ready('bc', 2, 'y')], 'such as "x" in ballot 1', [4, 8]],
    ['ShowsSafeAt', [ready('a', 1, 'x')], 'only a had promised', [2]],
    ['ShowsSafeAt', [proposal(1, 'x')], 'nobody had promised', [1]],
    ['ShowsSafeAt', [ready('ab', 1, 'x'), votes('a', 1, 'x'), ready('ab', 2, 'y')], 'call for another value', [7]],
  ])('%s', (invariant, parts, cause, operations) => {
    const { violations } = votingChecker(historyOf([...parts, proposal(9, 'later'), proposal(9, 'and worse')]));
    expect(violations).toEqual([
      { property: 'voting', kind: 'safety', message: expect.stringContaining(cause), operations },
    ]);
    expect(violations[0]!.message).toMatch(`${invariant} broke at entry ${operations.at(-1)! + 1}: `);
  });

  test('QuorumAssumption', () => {
    const { violations } = votingChecker(historyOf([], [['a', 'b'], ['b'], ['a']]));
    expect(violations[0]!.message).toMatch(/^QuorumAssumption .* \["b"\] and \["a"\] do not intersect$/);
  });
});

describe('two chosen values', () => {
  const start = [ready('ab', 1, 'x'), votes('ab', 1, 'x'), ready('bc', 2, 'y')];

  test('are reported although nobody decided', () => {
    const { violations } = votingChecker(historyOf([...start, votes('bc', 2, 'y')]));
    expect(violations[0]!.message).toMatch(
      'two values were chosen: "x" in ballot 1 by a b, and "y" in ballot 2 by b c',
    );
  });

  test('need distinct voters', () => {
    const { violations } = votingChecker(
      historyOf([...start, votes('b', 2, 'y'), votes('b', 1, 'x'), votes('b', 2, 'y')]),
    );
    expect(violations[0]!.message).not.toMatch('chosen');
  });
});

describe('against the definitions, quantifier by quantifier', () => {
  const QUORUMS = ['ab', 'ac', 'bc'];
  type Act = { f: string; id: string; ballot: number; value: string };

  function isAllowed(past: Act[], { f, id, ballot, value }: Act) {
    const cast = past.filter((act) => act.f === 'vote');
    const maxBal = (a: string) =>
      Math.max(-1, ...past.filter((x) => x.id === a && x.f !== 'proposal').map((x) => x.ballot));
    if (f === 'promise') return cast.every((vote) => vote.id !== id || vote.ballot < ballot);
    if (f === 'vote' && ballot < maxBal(id)) return false;
    const twin = past.find((act) => act.f !== 'promise' && act.ballot === ballot);
    if (twin) return twin.value === value;
    return QUORUMS.some((quorum) => {
      const below = cast.filter((vote) => quorum.includes(vote.id) && vote.ballot < ballot);
      const isTop = (vote: Act) => vote.value === value && below.every((other) => other.ballot <= vote.ballot);
      return [...quorum].every((a) => maxBal(a) >= ballot) && (below.length === 0 || below.some(isTop));
    });
  }

  const lineOf = ({ f, id, ballot, value }: Act) => fact(id, f, f === 'promise' ? ballot : { ballot, value });
  const act = fc.record({
    f: fc.constantFrom('promise', 'proposal', 'vote', 'vote'),
    id: fc.constantFrom('a', 'b', 'c'),
    ballot: fc.nat(2),
    value: fc.constantFrom('x', 'y'),
  });

  test.each([MAJORITY, QUORUMS.map((quorum) => [...quorum])].map((quorums) => [quorums]))('with %j', (quorums) => {
    const agrees = (acts: Act[]) => {
      const past: Act[] = [];
      for (const [at, drawn] of acts.entries()) {
        // Ballots drift upwards, or an early promise would leave nothing to allow.
        const next = { ...drawn, ballot: drawn.ballot + (at >> 4) };
        const allowed = isAllowed(past, next);
        const { verdict } = votingChecker(historyOf([[...past, next].map(lineOf)], quorums));
        if (verdict !== (allowed ? 'valid' : 'invalid')) return false;
        if (allowed) past.push(next);
      }
      return true;
    };
    fc.assert(fc.property(fc.array(act, { minLength: 80, maxLength: 80 }), agrees), { numRuns: 300 });
  });
});

describe('histories from elsewhere', () => {
  test.each<[Operation[], string]>([
    [votes('a', 1, 'x'), 'does not say who makes a quorum'],
    [historyOf([], 2), 'lists of node ids'],
    [historyOf([[fact('a', 'promise', '1')]]), 'the promise at entry 2 needs a ballot'],
    [historyOf([[fact('a', 'vote', null)]]), 'the vote at entry 2 needs a ballot'],
    [historyOf([proposal(-1, 'x')]), 'the proposal at entry 2 needs a ballot'],
    [historyOf([promises('d', 1)]), '"d" promises or votes at entry 2'],
  ])('bad input %# is refused', (history, cause) => {
    expect(() => checkVoting(history)).toThrow(InputError);
    expect(() => checkVoting(history)).toThrow(cause);
  });

  test('one without votes has tested nothing', () => {
    expect(checkVoting(historyOf([ready('ab', 1, 'x')])).verdict).toBe('unknown');
  });

  test('check --model voting reads them', () => {
    const input = historyOf([ready('a', 1, 'x')])
      .map((line) => JSON.stringify(line))
      .join('\n');
    const { status, stdout } = squall(['check', '-', '--model', 'voting'], { input });
    expect(status).toBe(1);
    expect(stdout).toMatch('ShowsSafeAt');
  });
});
