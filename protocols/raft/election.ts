/** Terms and elections (§5.1, §5.2), with the restriction on who may win (§5.4.1). */
import { addMember, majorityOf } from '../family/members.ts';
import { becomeLeader } from './leader.ts';
import { lastIndex, lastTerm } from './log.ts';
import type { RequestVote, Vote } from './messages.ts';
import type { Rules } from './rules.ts';
import { MAX_ELECTION_MS, MIN_ELECTION_MS, type RaftContext, type Server } from './state.ts';

export function resetElectionTimer(context: RaftContext): void {
  context.setTimer('election', MIN_ELECTION_MS, MAX_ELECTION_MS);
}

export function enterTerm(state: Server, term: number, votedFor: string | null, context: RaftContext): void {
  state.term = term;
  state.votedFor = votedFor;
  context.write('vote', { term, votedFor });
  context.sync();
}

export function becomeFollower(state: Server, context: RaftContext): void {
  if (state.role === 'follower') return;
  if (state.role === 'leader') {
    context.sometimes('a leader stepped down');
    context.cancelTimer('heartbeat');
    resetElectionTimer(context);
    for (const { requestId } of state.reads) context.reply(requestId, 'fail', undefined, 'no longer the leader');
  }
  state.role = 'follower';
  state.voters = [];
  state.followers = [];
  state.reads = [];
  state.round = 0;
}

export function becomeCandidate(rules: Rules, state: Server, context: RaftContext): void {
  enterTerm(state, state.term + 1, context.self, context);
  state.role = 'candidate';
  state.voters = [];
  resetElectionTimer(context);
  const { term, log } = state;
  const request: RequestVote = { type: 'request-vote', term, lastIndex: lastIndex(log), lastTerm: lastTerm(log) };
  for (const id of context.nodes()) if (id !== context.self) context.send(id, request);
  tally(rules, state, context.self, context);
}

export function onRequestVote(
  rules: Rules,
  state: Server,
  request: RequestVote,
  from: string,
  context: RaftContext,
): void {
  const { term, log } = state;
  const isFree = request.term === term && (state.votedFor === null || state.votedFor === from);
  const isUpToDate =
    request.lastTerm === lastTerm(log) ? request.lastIndex >= lastIndex(log) : request.lastTerm > lastTerm(log);
  const granted = isFree && isUpToDate;
  if (granted) {
    state.votedFor = from;
    context.write('vote', { term, votedFor: from });
    rules.beforeGranting(context);
    resetElectionTimer(context);
  } else if (isFree) context.sometimes('refused a candidate whose log was behind');
  context.send(from, { type: 'vote', term, granted });
}

export function onVote(rules: Rules, state: Server, vote: Vote, from: string, context: RaftContext): void {
  if (state.role !== 'candidate' || !vote.granted) return;
  if (rules.countsVote(state, vote)) tally(rules, state, from, context);
  else context.sometimes('ignored an old vote');
}

function tally(rules: Rules, state: Server, voter: string, context: RaftContext): void {
  addMember(state.voters, voter);
  if (state.voters.length >= majorityOf(context.nodes().length)) becomeLeader(rules, state, context);
}
