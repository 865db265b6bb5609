import type { Actor, Context, Message } from '../../sim/index.ts';
import { NO_VOTE, type Vote } from './vote.ts';

export type DecisionDisk = { decided: string };

/** Syncs a decision to disk, and then reports it. */
export function decide(
  value: string,
  context: Pick<Context<Message, DecisionDisk>, 'write' | 'sync' | 'record'>,
): void {
  context.write('decided', value);
  context.sync();
  context.record('decide', value);
}

interface Learner {
  /** The highest vote heard from each acceptor, in the acceptors' order, until it decides. */
  votes: Vote[];
  decided: string | null;
}

interface Counting<Heard> {
  /** The vote that an acceptor's message announces. */
  voteIn(message: Heard): Vote;
  /** Whether two votes may be counted together. */
  agree(a: Vote, b: Vote): boolean;
  isQuorum(acceptors: readonly string[]): boolean;
}

/** Decides once, when the votes of a quorum of the `acceptors` agree. */
export function learner<Heard extends Message>(counting: Counting<Heard>): Actor<Learner, Heard, DecisionDisk> {
  const { voteIn, agree, isQuorum } = counting;
  return {
    start(context) {
      const decided = context.read('decided') ?? null;
      return { votes: decided === null ? context.nodes('acceptors').map(() => NO_VOTE) : [], decided };
    },
    message(state, message, from, context) {
      if (state.decided !== null) return;
      const vote = voteIn(message);
      const acceptors = context.nodes('acceptors');
      const voter = acceptors.indexOf(from);
      if (vote.ballot <= state.votes[voter]!.ballot) return;
      state.votes[voter] = vote;
      if (!isQuorum(acceptors.filter((_id, at) => agree(state.votes[at]!, vote)))) return;

      state.votes = [];
      state.decided = vote.value!;
      decide(state.decided, context);
    },
  };
}
