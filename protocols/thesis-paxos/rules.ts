/** The messages of the thesis's Paxos, and the rules that its flaws replace. */
import { majorityOf } from '../family/members.ts';
import type { Vote } from '../family/vote.ts';

/** `ballot` is the thesis's Np, and `vote` holds its Na and Va. */
export interface PromiseMessage {
  readonly type: 'promise';
  readonly ballot?: number;
  readonly vote: Vote;
}

export type ThesisMessage =
  | { readonly type: 'prepare'; readonly ballot: number }
  | PromiseMessage
  | { readonly type: 'accept'; readonly ballot: number; readonly value: string }
  | { readonly type: 'learn'; readonly ballot: number; readonly value: string };

export interface Rules {
  /** What a promise says, and so how a proposer can tell which prepare it answers. */
  readonly promise: {
    make(ballot: number, vote: Vote): PromiseMessage;
    answers(promise: PromiseMessage, ballot: number): boolean;
  };
  /** How many acceptors make a quorum. */
  quorum(acceptors: number): number;
  /** Whether a learner may count two votes together. */
  agree(a: Vote, b: Vote): boolean;
}

export const RULES: Rules = {
  promise: {
    make: (ballot, vote) => ({ type: 'promise', ballot, vote }),
    answers: (promise, ballot) => promise.ballot === ballot,
  },
  quorum: majorityOf,
  agree: (a, b) => a.ballot === b.ballot,
};
