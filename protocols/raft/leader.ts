/** The leader: it replicates and commits entries (§5.3, §5.4.2), and serves reads by ReadIndex (thesis §6.4). */
import { commitUpTo } from './apply.ts';
import { append, entriesAfter, lastIndex, termAt } from './log.ts';
import type { AppendReply } from './messages.ts';
import type { Rules } from './rules.ts';
import type { Elected } from './safety.ts';
import { type Follower, HEARTBEAT_MS, majorityHas, type RaftContext, type Server } from './state.ts';
import { type Command, NO_OP } from './store.ts';

/** This stands for a real system's limit on the size of a message. */
const ENTRIES_PER_MESSAGE = 2;

export function becomeLeader(rules: Rules, state: Server, context: RaftContext): void {
  const { log, term } = state;
  const terms = log.entries.map((entry) => entry.term);
  context.record('lead', { term, snapshot: log.snapshot.index, terms } satisfies Elected);
  state.role = 'leader';
  state.voters = [];
  state.followers = context
    .nodes()
    .filter((id) => id !== context.self)
    .map((id) => ({ id, next: lastIndex(log) + 1, match: 0, stamp: 0 }));
  context.cancelTimer('election');
  context.setTimer('heartbeat', HEARTBEAT_MS);
  // Committing an entry of its own term is how a leader learns which earlier ones are committed (§8).
  propose(rules, state, NO_OP, context);
}

export function propose(rules: Rules, state: Server, command: Command, context: RaftContext): void {
  append(state.log, [{ term: state.term, command }], context);
  for (const follower of state.followers) replicate(rules, state, follower, ENTRIES_PER_MESSAGE, context);
  // A leader without followers is a majority already.
  advanceCommit(rules, state, lastIndex(state.log), context);
}

/** A heartbeat also repeats what a follower has not acknowledged. */
export function heartbeat(rules: Rules, state: Server, context: RaftContext): void {
  for (const follower of state.followers) replicate(rules, state, follower, ENTRIES_PER_MESSAGE, context);
  context.setTimer('heartbeat', HEARTBEAT_MS);
}

function replicate(rules: Rules, state: Server, follower: Follower, most: number, context: RaftContext): void {
  const { log, term, commit } = state;
  const stamp = rules.stamp(state, context);
  const prevIndex = follower.next - 1;
  if (prevIndex < log.snapshot.index) {
    context.send(follower.id, { type: 'install-snapshot', term, snapshot: log.snapshot, stamp });
    return;
  }
  const prevTerm = termAt(log, prevIndex)!;
  const entries = entriesAfter(log, prevIndex, most);
  context.send(follower.id, { type: 'append', term, prevIndex, prevTerm, entries, commit, stamp });
}

export function onAppendReply(
  rules: Rules,
  state: Server,
  reply: AppendReply,
  from: string,
  context: RaftContext,
): void {
  if (state.role !== 'leader' || reply.term !== state.term) return;
  const follower = state.followers.find(({ id }) => id === from)!;
  follower.stamp = Math.max(follower.stamp, reply.stamp);
  if (reply.success && reply.index > follower.match) {
    follower.match = reply.index;
    advanceCommit(rules, state, reply.index, context);
  }
  // Only a reply that brings news is answered, or duplicates would multiply.
  const next = reply.index + 1;
  if (reply.success ? next > follower.next : next < follower.next) {
    follower.next = next;
    if (next <= lastIndex(state.log)) replicate(rules, state, follower, ENTRIES_PER_MESSAGE, context);
  }
  serveReads(rules, state, context);
}

/** Commits as much as it may of the log up to `highest`. */
function advanceCommit(rules: Rules, state: Server, highest: number, context: RaftContext): void {
  let index = highest;
  while (index > state.commit && !majorityHas(state, 'match', index)) index--;
  if (index <= state.commit) return;
  if (rules.commitsByCounting(state, index)) commitUpTo(rules, state, index, context);
  else context.sometimes("a majority had an earlier term's entry");
}

export function read(rules: Rules, state: Server, requestId: number, key: string, context: RaftContext): void {
  state.reads.push({ requestId, key, round: ++state.round });
  if (!rules.isCaughtUp(state)) context.sometimes("a read waited for the term's first commit");
  serveReads(rules, state, context);
  if (state.reads.length > 0) for (const follower of state.followers) replicate(rules, state, follower, 0, context);
}

/** The store never lags behind the commit index, so a read need not wait for it to reach the read index. */
function serveReads(rules: Rules, state: Server, context: RaftContext): void {
  const { reads } = state;
  while (reads.length > 0 && rules.isCaughtUp(state) && rules.isLeadConfirmed(state, reads[0]!, context)) {
    const { requestId, key } = reads.shift()!;
    context.reply(requestId, 'ok', state.store[key]);
  }
}
