/** A Raft server: Figure 2's rules for all servers, and which handler takes each event. */
import type { Actor, Request } from '../../sim/index.ts';
import { becomeCandidate, becomeFollower, enterTerm, onRequestVote, onVote, resetElectionTimer } from './election.ts';
import { onLeaderMessage } from './follower.ts';
import { heartbeat, onAppendReply, propose, read } from './leader.ts';
import { lastIndex, recoverLog, type Stored } from './log.ts';
import { describeEntry, type RaftMessage } from './messages.ts';
import type { Rules } from './rules.ts';
import type { Server } from './state.ts';
import { type Command, KEYS } from './store.ts';

export function server(rules: Rules): Actor<Server, RaftMessage, Stored> {
  return {
    start(context) {
      const { term, votedFor } = context.read('vote') ?? { term: 0, votedFor: null };
      const log = recoverLog(context);
      if (log.snapshot.index > 0) context.sometimes('restarted from a snapshot');
      const state: Server = {
        role: 'follower',
        term,
        votedFor,
        log,
        commit: log.snapshot.index,
        store: { ...log.snapshot.store },
        proposals: [],
        heardMs: 0,
        voters: [],
        followers: [],
        reads: [],
        round: 0,
      };
      rules.noteLeader(state, context);
      resetElectionTimer(context);
      return state;
    },
    timer(state, name, context) {
      if (name === 'heartbeat') heartbeat(rules, state, context);
      else becomeCandidate(rules, state, context);
    },
    message(state, message, from, context) {
      const { type, term } = message;
      if (type === 'request-vote' && !rules.hearsCandidates(state, context)) return;
      if (term > state.term) {
        enterTerm(state, term, null, context);
        becomeFollower(state, context);
      }
      if (type === 'append-reply') onAppendReply(rules, state, message, from, context);
      else if (type === 'request-vote') onRequestVote(rules, state, message, from, context);
      else if (type === 'vote') onVote(rules, state, message, from, context);
      else onLeaderMessage(rules, state, message, from, context);
    },
    request(state, request, context) {
      const { id, f, key, value = null } = request;
      const refusal = faultOf(request) ?? (state.role === 'leader' ? undefined : 'not the leader');
      if (refusal) context.reply(id, 'fail', undefined, refusal);
      else if (f === 'read') read(rules, state, id, key as string, context);
      else {
        state.proposals.push({ requestId: id, index: lastIndex(state.log) + 1, term: state.term });
        propose(rules, state, { f, key, value } as Command, context);
      }
    },
    snapshot: summary,
    ballotOf: (state) => state.term,
  };
}

/** What is wrong with a request. Only a schedule that a person wrote can hold such a one. */
function faultOf({ f, key, value }: Request): string | undefined {
  if (f !== 'read' && f !== 'write' && f !== 'cas') return 'the operations are read, write and cas';
  if (!KEYS.includes(key as string)) return `the keys are ${KEYS.join(', ')}`;
  return f === 'cas' && !(Array.isArray(value) && value.length === 2) ? 'a cas needs the value [from, to]' : undefined;
}

/** What a reader of a story needs, with what matters most first. The messages show the rest. */
function summary({ role, term, votedFor, log, commit, store }: Server): object {
  const { index } = log.snapshot;
  const entries = log.entries.map((entry, at) => describeEntry(index + 1 + at, entry));
  return { role, term, commit, log: entries, votedFor, snapshot: index, ...store };
}
