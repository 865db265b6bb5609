import type { Actor, Context, Message } from '../../sim/index.ts';
import { retryLater } from '../backoff.ts';
import { attemptOf, NO_VOTE, nextBallot, type Vote } from '../family/vote.ts';
import type { Rules } from './rules.ts';

interface Proposer<Sent> {
  /** The last ballot it began, or 0. */
  ballot: number;
  /** Its client's value. Until it has one, it leads no ballot. */
  value: string | null;
  /** The senders of this ballot's 1b messages, and the highest vote that they reported. */
  promisers: string[];
  highest: Vote;
  /** This ballot's 2a. */
  sent: Sent | null;
}

type ProposerDisk = { ballot: number };

/** The leader of its own ballots. Nobody tells it of a decision, so it never stops. */
export function proposer<Sent extends Message>(
  rules: Rules<Sent>,
  proposers: number,
  isQuorum: (acceptors: readonly string[]) => boolean,
): Actor<Proposer<Sent>, Sent, ProposerDisk> {
  const { encode, decode } = rules.wire;
  const hasProposed = ({ sent, ballot }: Proposer<Sent>): boolean => sent !== null && rules.closes(sent, ballot);

  function phase1a(state: Proposer<Sent>, context: Context<Sent, ProposerDisk>): void {
    state.ballot = nextBallot(state.ballot, context.index, proposers);
    state.sent = null;
    forgetPromises(state);
    context.write('ballot', state.ballot);
    context.sync();
    context.broadcast('acceptors', encode({ type: '1a', ballot: state.ballot }, context.self));
    retryLater(context, attemptOf(state.ballot, proposers));
  }

  function phase2a(state: Proposer<Sent>, context: Context<Sent, ProposerDisk>): void {
    const { ballot } = state;
    const value = state.highest.value ?? state.value!;
    if (value !== state.value) context.sometimes('adopted a value');
    state.sent = encode({ type: '2a', ballot, value }, context.self);
    context.record('proposal', { ballot, value });
    context.broadcast('acceptors', state.sent);
    if (hasProposed(state)) forgetPromises(state);
  }

  return {
    start(context) {
      const ballot = rules.lastBallot(context.read('ballot') ?? 0);
      return { ballot, value: null, promisers: [], highest: NO_VOTE, sent: null };
    },
    request(state, request, context) {
      if (state.value !== null) return;
      state.value = request.value as string;
      phase1a(state, context);
    },
    timer(state, _name, context) {
      if (rules.retries) phase1a(state, context);
    },
    message(state, received, from, context) {
      const message = decode(received);
      if (message.type !== '1b' || state.value === null || hasProposed(state)) return;
      if (message.ballot !== state.ballot) return context.sometimes('ignored an old promise');
      if (message.vote.ballot > state.highest.ballot) state.highest = message.vote;
      rules.tally(state.promisers, from);
      if (isQuorum(state.promisers)) phase2a(state, context);
    },
  };
}

function forgetPromises(state: Proposer<unknown>): void {
  state.promisers = [];
  state.highest = NO_VOTE;
}

interface Acceptor {
  /** The specification's maxBal. */
  promised: number;
  /** Its maxVBal and maxVal. */
  vote: Vote;
}

type AcceptorDisk = { acceptor: Acceptor };

export function acceptor<Sent extends Message>(rules: Rules<Sent>): Actor<Acceptor, Sent, AcceptorDisk> {
  const { encode, decode } = rules.wire;

  function phase1b(state: Acceptor, ballot: number, leader: string, context: Context<Sent, AcceptorDisk>): void {
    if (ballot <= state.promised) return;
    state.promised = ballot;
    context.write('acceptor', state);
    rules.syncAndAnswer(context, () => {
      context.record('promise', ballot);
      context.send(leader, encode({ type: '1b', ballot, vote: state.vote }, context.self));
    });
  }

  function phase2b(state: Acceptor, ballot: number, value: string, context: Context<Sent, AcceptorDisk>): void {
    if (ballot < state.promised) return;
    if (ballot > state.promised) context.sometimes('voted without a 1a');
    state.promised = rules.promiseAfterVote(state.promised, ballot);
    state.vote = { ballot, value };
    context.write('acceptor', state);
    rules.syncAndAnswer(context, () => {
      context.record('vote', state.vote);
      context.broadcast('learners', encode({ type: '2b', ballot, value }, context.self));
    });
  }

  return {
    start: (context) => context.read('acceptor') ?? { promised: 0, vote: NO_VOTE },
    message(state, received, from, context) {
      const message = decode(received);
      if (message.type === '1a') phase1b(state, message.ballot, from, context);
      else if (message.type === '2a') phase2b(state, message.ballot, message.value, context);
    },
  };
}
