/** The rules of Raft that its flaws replace. Sections are those of the paper, unless they name Ongaro's thesis. */
import { type Disk, type Entry, lastIndex, matches, termAt } from './log.ts';
import type { AppendEntries, Vote } from './messages.ts';
import { majorityHas, type Proposal, type RaftContext, type Read, type Server } from './state.ts';

export interface Rules {
  /** Runs between writing a vote and sending it. */
  beforeGranting(disk: Disk): void;
  /** Whether a granted vote counts for the election that a candidate is now holding. */
  countsVote(state: Server, vote: Vote): boolean;
  /** The last index that a follower keeps of its log, given entries that follow on from it (§5.3). */
  keepsUpTo(state: Server, message: AppendEntries): number;
  /** How far a follower may commit, once it has taken those entries. */
  followerCommit(state: Server, message: AppendEntries): number;
  /** Whether a leader may commit an entry because a majority has it (§5.4.2). */
  commitsByCounting(state: Server, index: number): boolean;
  /** Whether the entry that was committed at a proposal's index is the one proposed. */
  isProposed(proposal: Proposal, entry: Entry): boolean;
  /** Whether a leader's store holds all that earlier leaders committed (thesis §6.4, step 1). */
  isCaughtUp(state: Server): boolean;
  /** What a leader puts on its messages, for followers to repeat. */
  stamp(state: Server, context: RaftContext): number;
  /** Whether no other leader can have been elected before a read arrived (thesis §6.4, step 3). */
  isLeadConfirmed(state: Server, read: Read, context: RaftContext): boolean;
  /** Runs when a node hears from its leader, and when it starts, since it may have done so just before a crash. */
  noteLeader(state: Server, context: RaftContext): void;
  /** Whether a node listens to candidates now. ReadIndex needs no promise that it will not. */
  hearsCandidates(state: Server, context: RaftContext): boolean;
  /** Runs between writing a snapshot and erasing the entries that it covers. */
  beforeErasing(disk: Disk): void;
}

export const RULES: Rules = {
  beforeGranting: (disk) => disk.sync(),
  countsVote: (state, vote) => vote.term === state.term,
  keepsUpTo({ log }, { prevIndex, entries }) {
    const firstNew = entries.findIndex((entry, at) => !matches(log, prevIndex + 1 + at, entry.term));
    return firstNew < 0 ? lastIndex(log) : prevIndex + firstNew;
  },
  followerCommit: (_state, { commit, prevIndex, entries }) => Math.min(commit, prevIndex + entries.length),
  commitsByCounting: (state, index) => termAt(state.log, index) === state.term,
  isProposed: (proposal, entry) => entry.term === proposal.term,
  isCaughtUp: (state) => termAt(state.log, state.commit) === state.term,
  stamp: (state) => state.round,
  isLeadConfirmed: (state, read) => majorityHas(state, 'stamp', read.round),
  noteLeader() {},
  hearsCandidates: () => true,
  beforeErasing: (disk) => disk.sync(),
};
