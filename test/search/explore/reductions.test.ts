import { describe, expect, test } from 'vitest';
import { scheduleOf } from '../../../search/explore/counterexample/schedule-of.ts';
import { replayTrial } from '../../../trial/trial.ts';
import { randomProtocol } from './random-protocol.ts';
import { builtIn, NO_REDUCTIONS, searched } from './support.ts';

const REDUCTIONS = [
  { silentNodes: true, obsoleteMessages: false },
  { silentNodes: false, obsoleteMessages: true },
  { silentNodes: true, obsoleteMessages: true },
];

/** Returns the unreduced search, then the reduced ones. */
function expectSameResults(experiment, bounds, label = '') {
  const plain = searched(experiment, bounds, NO_REDUCTIONS);
  const reduced = REDUCTIONS.map((reductions) => searched(experiment, bounds, reductions));
  for (const search of [plain, ...reduced]) {
    expect(search.violation?.steps, label).toBe(plain.violation?.steps);
    if (!search.violation) {
      expect(search.combinations(search.active), label).toEqual(plain.combinations(search.active));
      expect(search.factSets, label).toEqual(plain.factSets);
      continue;
    }
    const trial = replayTrial(experiment, scheduleOf(experiment.layout, search.violation.transitions));
    expect(trial, label).toMatchObject({ steps: search.violation.steps, skipped: [] });
    expect(
      trial.violations.map(({ property }) => property),
      label,
    ).toContain(search.violation.property);
  }
  return [plain, ...reduced];
}

describe('each reduction agrees with the unreduced search', () => {
  test.each([
    ['paxos-three-field', { acceptors: 2 }, { ballots: 2 }],
    ['paxos', { acceptors: 2, proposers: 1 }, { ballots: 2, crashes: 1 }],
    ['paxos-three-field+half-quorum', { acceptors: 2 }, { ballots: 2 }],
    ['paxos+ballot-reuse', { acceptors: 1, proposers: 1 }, { ballots: 2, crashes: 1 }],
  ])('on %s with %o and %o, in fewer states', (name, options, bounds) => {
    const [plain, ...reduced] = expectSameResults(builtIn(name, options), bounds);
    for (const { states } of reduced) expect(states).toBeLessThan(plain.states);
  });

  test('on last-voting, where no node is silent', () => {
    const [plain, , , both] = expectSameResults(builtIn('last-voting', { nodes: 2 }), { ballots: 2 });
    expect(both.active).toEqual(both.everyone);
    expect(both.states).toBeLessThan(plain.states);
  });

  // For a longer search: SQUALL_PROTOCOLS=1000 npx vitest run test/search/explore/reductions --testTimeout 600000
  test('on random protocols', () => {
    const kinds = new Set();
    for (let seed = 0; seed < Number(process.env.SQUALL_PROTOCOLS ?? 30); seed++) {
      const [, , , both] = expectSameResults(randomProtocol(seed), { crashes: seed % 3 === 0 ? 1 : 0 }, `seed ${seed}`);
      kinds.add(`${both.violation ? 'invalid' : 'valid'}, ${both.active.length < 4 ? 'some' : 'none'} silent`);
    }
    expect(kinds.size).toBe(4);
  });
});
