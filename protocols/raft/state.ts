/** The state of a node, as in Figure 2 of the Raft paper. */
import type { Context } from '../../sim/index.ts';
import type { Log, Stored } from './log.ts';
import type { RaftMessage } from './messages.ts';
import type { Store } from './store.ts';

export type RaftContext = Context<RaftMessage, Stored>;

export const HEARTBEAT_MS = 50;
export const MIN_ELECTION_MS = 150;
export const MAX_ELECTION_MS = 300;

/** What a leader knows of one follower. */
export interface Follower {
  readonly id: string;
  /** The paper's nextIndex and matchIndex. */
  next: number;
  match: number;
  /** The highest stamp that it has repeated in this term. */
  stamp: number;
}

/** A client that waits for its entry to be applied. */
export interface Proposal {
  readonly requestId: number;
  readonly index: number;
  readonly term: number;
}

/** A client that waits for the leader to confirm its lead, by the heartbeats of `round` or later. */
export interface Read {
  readonly requestId: number;
  readonly key: string;
  readonly round: number;
}

export interface Server {
  role: 'follower' | 'candidate' | 'leader';
  /** The term, the vote and the log are on disk. */
  term: number;
  votedFor: string | null;
  readonly log: Log;
  /** Entries are applied as soon as they are committed, so this is both commitIndex and lastApplied. */
  commit: number;
  store: Store;
  /** Proposals outlive a lead, since a later leader may still commit their entries. */
  proposals: Proposal[];
  /** When it last heard from a leader, for rules that go by the clock. */
  heardMs: number;
  /** A candidate's votes. */
  voters: string[];
  /** A leader's followers, its waiting reads, and how many rounds of heartbeats it has begun for reads. */
  followers: Follower[];
  reads: Read[];
  round: number;
}

/** Whether a leader and those of its followers whose `field` has reached `least` are a majority. */
export function majorityHas({ followers }: Server, field: 'match' | 'stamp', least: number): boolean {
  let count = 1;
  for (const follower of followers) if (follower[field] >= least) count++;
  return 2 * count > followers.length + 1;
}
