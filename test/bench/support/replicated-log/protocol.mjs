// A Raft variant that serves a key-value store, with pre-vote, forwarding, read indexes and snapshots. It uses only
// the public API, and was written without sight of the nemesis, so that its flaws are a fair trial of fault injection.
// scenarios.mjs proves each flaw.
import { clientWorkload, defineProtocol, InputError } from 'squall-sim';
import { epochAt } from './log.mjs';
import { replica } from './replica.mjs';

export const FLAWS = [
  'vote-unsynced',
  'leader-counts-unsynced',
  'read-before-first-commit',
  'commit-past-match',
  'wall-clock-lease',
  'image-without-sessions',
  'image-wipes-log',
  'read-ticket-reused',
  'older-epoch-committed',
  'stale-receipt',
];

/** An invariant that `judge` holds for every ordered pair of replicas. */
const forPairs =
  (judge) =>
  ({ nodes }) => {
    for (const a of nodes) {
      for (const b of nodes) {
        const complaint = a !== b && judge(a.state, b.state);
        if (complaint) return `${a.id} and ${b.id}: ${complaint}`;
      }
    }
    return true;
  };

const invariants = {
  'leader-completeness': forPairs((a, b) => {
    if (a.role !== 'leader' || a.epoch < b.epoch || b.commit < a.image.index) return false;
    return epochAt(a, b.commit) !== epochAt(b, b.commit) && `the leader lacks the committed entry ${b.commit}`;
  }),
  'same-store': forPairs((a, b) => {
    if (a.commit !== b.commit) return false;
    return Object.keys(a.data).some((key) => a.data[key] !== b.data[key]) && `the stores differ at entry ${a.commit}`;
  }),
};

/** A checker that the facts `f` with the same subject make the same claim. */
const unanimous = (property, f, subjectOf, claimOf) => (history) => {
  const claims = new Map();
  for (const line of history) {
    if (line.f !== f) continue;
    const [subject, claim] = [subjectOf(line), claimOf(line)];
    const earlier = claims.get(subject) ?? claim;
    if (earlier !== claim) {
      return { verdict: 'invalid', violations: [{ property, message: `${subject} is ${earlier}, and also ${claim}` }] };
    }
    claims.set(subject, claim);
  }
  return { verdict: 'valid', violations: [] };
};

const checkers = [
  unanimous(
    'one-leader',
    'lead',
    ({ value }) => `the leader of epoch ${value}`,
    ({ process }) => process,
  ),
  unanimous(
    'same-entries',
    'apply',
    ({ value }) => `entry ${value.index}`,
    ({ value }) => `command ${value.id} of epoch ${value.epoch}`,
  ),
];

function next({ random, serial }) {
  const key = random.chance(0.5) ? 'x' : 'y';
  if (random.chance(0.5)) return { f: 'get', key };
  return { f: random.chance(0.5) ? 'put' : 'append', key, value: `${serial};` };
}

export default defineProtocol({
  name: 'replicated-log',
  options: { nodes: 3, flaw: 'none' },
  build({ nodes, flaw }) {
    if (flaw !== 'none' && !FLAWS.includes(flaw)) {
      throw new InputError(`There is no flaw "${flaw}". Choose from: none, ${FLAWS.join(', ')}.`);
    }
    if (nodes < 2) throw new InputError('The replicated log needs at least 2 nodes.');
    return {
      roles: { nodes: { count: nodes, actor: replica(flaw) } },
      workload: clientWorkload({ model: 'kv', next }),
      invariants,
      checkers,
      // The longest election timeout: 13 ticks.
      timeoutMs: 312,
      sometimes: ['repeated command', 'entry overwritten', 'image installed'],
    };
  },
});
