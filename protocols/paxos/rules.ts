/** The rules of Paxos that its flaws replace. */
import type { Context, Message } from '../../sim/index.ts';
import { addMember } from '../family/members.ts';
import { type PaxosMessage, type PaxosTuple, RECORDS, TUPLES, type Wire } from './wire.ts';

export interface Rules<Sent extends Message> {
  readonly wire: Wire<Sent>;
  /** The once-per-ballot guard: whether a 2a that the proposer has sent rules out another in `ballot`. */
  closes(sent: Sent, ballot: number): boolean;
  /** The ballot that a restarted proposer treats as its last, given the one on its disk. */
  lastBallot(stored: number): number;
  /** Counts a promise. */
  tally(promisers: string[], sender: string): void;
  /** Whether a proposer begins a higher ballot when its timer runs out. */
  readonly retries: boolean;
  /** An acceptor's promise once it has voted in `ballot`. */
  promiseAfterVote(promised: number, ballot: number): number;
  /** Syncs an acceptor's write and lets its answer out. */
  syncAndAnswer(disk: Pick<Context, 'sync'>, answer: () => void): void;
}

export const RULES: Rules<PaxosMessage> = {
  wire: RECORDS,
  closes: (sent, ballot) => sent.ballot === ballot,
  lastBallot: (stored) => stored,
  tally: addMember,
  retries: true,
  promiseAfterVote: (_promised, ballot) => ballot,
  syncAndAnswer(disk, answer) {
    disk.sync();
    answer();
  },
};

export const TUPLE_RULES: Rules<PaxosTuple> = { ...RULES, wire: TUPLES, closes: (sent, ballot) => sent[1] === ballot };
