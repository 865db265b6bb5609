/** The messages of TPaxos, and the rules that its flaws replace. */
import type { Vote } from '../family/vote.ts';

/** What a node has promised and voted: the specification's maxBal, maxVBal and maxVVal. Never changed in place. */
export interface BallotState {
  readonly promised: number;
  readonly vote: Vote;
}

/** The specification sends the sender's whole table. These are the two rows of it that the receiver reads. */
export interface StateMessage {
  readonly type: 'state';
  readonly mine: BallotState;
  readonly yours: BallotState;
}

/** Gives the promise that a peer's vote must reach to be adopted. */
export type Order = (own: BallotState, peer: BallotState) => number;

export const ORDERS: Readonly<Record<string, Order>> = {
  'accept-first': (own) => own.promised,
  'promise-first': (own, peer) => Math.max(own.promised, peer.promised),
};

/** The two guards on issuing a value in a ballot. */
export interface Rules {
  keepsPromise(own: BallotState, ballot: number): boolean;
  isFirstIssue(own: BallotState, ballot: number): boolean;
}

export const RULES: Rules = {
  keepsPromise: (own, ballot) => own.promised <= ballot,
  isFirstIssue: (own, ballot) => own.vote.ballot !== ballot,
};
