import type { Actor, Context } from '../../sim/index.ts';
import { retryLater } from '../backoff.ts';
import { addMember } from '../family/members.ts';
import { attemptOf, NO_VOTE, nextBallot, type Vote } from '../family/vote.ts';
import type { Rules, ThesisMessage } from './rules.ts';

interface Proposer {
  /** The last ballot it began, or 0. */
  ballot: number;
  /** Its client's value. */
  value: string | null;
  /** The acceptors that have promised, while it waits for a quorum of them. */
  promisers: string[] | null;
  /** The highest vote that they reported. */
  highest: Vote;
}

type ProposerDisk = { ballot: number };

/** Proposer i of n owns the ballots i, i + n, i + 2n and so on. Nobody tells it of a decision, so it never stops. */
export function proposer(
  rules: Rules,
  proposers: number,
  quorum: number,
): Actor<Proposer, ThesisMessage, ProposerDisk> {
  function prepare(state: Proposer, context: Context<ThesisMessage, ProposerDisk>): void {
    state.ballot = nextBallot(state.ballot, context.index, proposers);
    state.promisers = [];
    state.highest = NO_VOTE;
    context.write('ballot', state.ballot);
    context.sync();
    context.broadcast('acceptors', { type: 'prepare', ballot: state.ballot });
    retryLater(context, attemptOf(state.ballot, proposers));
  }

  return {
    start: (context) => ({ ballot: context.read('ballot') ?? 0, value: null, promisers: null, highest: NO_VOTE }),
    request(state, request, context) {
      if (state.value !== null) return;
      state.value = request.value as string;
      prepare(state, context);
    },
    timer: (state, _name, context) => prepare(state, context),
    message(state, message, from, context) {
      if (message.type !== 'promise' || state.promisers === null) return;
      if (!rules.promise.answers(message, state.ballot)) return;
      if (message.vote.ballot > state.highest.ballot) state.highest = message.vote;
      addMember(state.promisers, from);
      if (state.promisers.length < quorum) return;

      if (state.highest.value !== null && state.highest.value !== state.value) context.sometimes('adopted a value');
      const value = state.highest.value ?? state.value!;
      state.promisers = null;
      state.highest = NO_VOTE;
      context.record('proposal', { ballot: state.ballot, value });
      context.broadcast('acceptors', { type: 'accept', ballot: state.ballot, value });
    },
  };
}

interface Acceptor {
  /** The thesis's Np. */
  promised: number;
  vote: Vote;
}

/** An acceptor answers a repeated prepare or accept again, and has nothing new to store then. */
export function acceptor(rules: Rules): Actor<Acceptor, ThesisMessage, { acceptor: Acceptor }> {
  return {
    start: (context) => context.read('acceptor') ?? { promised: 0, vote: NO_VOTE },
    message(state, message, from, context) {
      if (message.type === 'prepare' && message.ballot >= state.promised) {
        if (message.ballot > state.promised) {
          state.promised = message.ballot;
          context.write('acceptor', state);
          context.sync();
          context.record('promise', message.ballot);
        }
        context.send(from, rules.promise.make(message.ballot, state.vote));
      } else if (message.type === 'accept' && message.ballot >= state.promised) {
        const { ballot, value } = message;
        if (ballot > state.vote.ballot) {
          state.promised = ballot;
          state.vote = { ballot, value };
          // One write, since the thesis takes stable storage to be atomic.
          context.write('acceptor', state);
          context.sync();
          context.record('vote', state.vote);
        }
        context.broadcast('learners', { type: 'learn', ballot, value });
      }
    },
  };
}
