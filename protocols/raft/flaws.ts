import type { Flaw } from '../entry.ts';
import { lastIndex } from './log.ts';
import { RAFT, raft } from './protocol.ts';
import { RULES, type Rules } from './rules.ts';
import { MIN_ELECTION_MS, majorityHas } from './state.ts';

/** The lease is a little shorter than the time for which followers refuse to vote. */
const LEASE_MS = MIN_ELECTION_MS - 10;

function flaw(name: string, description: string, breaks: string, rule: Partial<Rules>): Flaw {
  return { ...raft(`raft+${name}`, description, { ...RULES, ...rule }), flawOf: RAFT.name, breaks };
}

export const RAFT_FLAWS: readonly Flaw[] = [
  flaw('figure-8', "A leader commits an earlier term's entry by counting its copies", 'leader-completeness', {
    commitsByCounting: () => true,
  }),
  flaw('local-read', 'A leader reads without confirming its lead', 'linearizability', {
    isLeadConfirmed: () => true,
  }),
  // The thesis's §6.4.1, whole. It is right as long as clocks are.
  flaw('lease-read', 'A leader reads under a lease by its own clock', 'linearizability', {
    stamp: (_state, context) => context.now(),
    isLeadConfirmed: (state, _read, context) => majorityHas(state, 'stamp', context.now() - LEASE_MS),
    noteLeader(state, context) {
      state.heardMs = context.now();
    },
    hearsCandidates: (state, context) => context.now() >= state.heardMs + MIN_ELECTION_MS,
  }),
  flaw('early-read', 'A new leader reads before it has committed in its term', 'linearizability', {
    isCaughtUp: () => true,
  }),
  flaw('stale-truncate', 'A late AppendEntries cuts off the entries after its own', 'leader-completeness', {
    keepsUpTo(state, message) {
      const lastSent = Math.max(message.prevIndex + message.entries.length, state.log.snapshot.index);
      return Math.min(RULES.keepsUpTo(state, message), lastSent);
    },
  }),
  flaw('commit-past-new', 'A follower commits beyond the entries just matched', 'state-machine-safety', {
    followerCommit: (state, message) => Math.min(message.commit, lastIndex(state.log)),
  }),
  flaw('stale-vote', 'A candidate counts a vote from an earlier term', 'election-safety', {
    countsVote: () => true,
  }),
  flaw('unsynced-vote', 'A vote is written and sent, but not synced', 'election-safety', {
    beforeGranting() {},
  }),
  flaw('reply-by-index', 'A client is answered for another entry at its index', 'linearizability', {
    isProposed: () => true,
  }),
  {
    ...flaw(
      'torn-snapshot',
      'One sync covers a snapshot and the erasing of its log (needs torn)',
      'leader-completeness',
      {
        beforeErasing() {},
      },
    ),
    needs: 'torn',
  },
];
