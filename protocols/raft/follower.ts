/** The receiver's side of AppendEntries (Figure 2) and InstallSnapshot (Figure 13). */
import { commitUpTo, install } from './apply.ts';
import { becomeFollower, resetElectionTimer } from './election.ts';
import { append, type Log, lastIndex, matches, termAt, truncate } from './log.ts';
import type { AppendEntries, InstallSnapshot } from './messages.ts';
import type { Rules } from './rules.ts';
import type { RaftContext, Server } from './state.ts';

export function onLeaderMessage(
  rules: Rules,
  state: Server,
  message: AppendEntries | InstallSnapshot,
  from: string,
  context: RaftContext,
): void {
  const { term, log } = state;
  if (message.term < term) {
    // The sender may lead this term too by now, and must not take an old stamp for a new one.
    context.send(from, { type: 'append-reply', term, success: false, index: lastIndex(log), stamp: 0 });
    return;
  }
  becomeFollower(state, context);
  resetElectionTimer(context);
  rules.noteLeader(state, context);

  let success = true;
  let index: number;
  if (message.type === 'install-snapshot') {
    install(rules, state, message.snapshot, context);
    index = message.snapshot.index;
  } else if (matches(log, message.prevIndex, message.prevTerm)) {
    takeEntries(rules, state, message, context);
    index = message.prevIndex + message.entries.length;
  } else {
    success = false;
    index = retryAfter(log, message.prevIndex);
  }
  context.send(from, { type: 'append-reply', term, success, index, stamp: message.stamp });
}

function takeEntries(rules: Rules, state: Server, message: AppendEntries, context: RaftContext): void {
  const { log } = state;
  const { prevIndex, entries } = message;
  if (entries.length > 0) {
    const kept = rules.keepsUpTo(state, message);
    if (kept < lastIndex(log)) {
      context.sometimes('truncated a log');
      truncate(log, kept, context);
    }
    if (kept < prevIndex + entries.length) append(log, entries.slice(kept - prevIndex), context);
  }
  commitUpTo(rules, state, rules.followerCommit(state, message), context);
}

/** Lets the leader skip all that is missing, or a whole term that conflicts, in one try (the end of §5.3). */
function retryAfter(log: Log, prevIndex: number): number {
  if (prevIndex > lastIndex(log)) return lastIndex(log);
  let index = prevIndex;
  while (index > log.snapshot.index && termAt(log, index) === termAt(log, prevIndex)) index--;
  return index;
}
