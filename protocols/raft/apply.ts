/** What becomes of committed entries: they are applied, their clients are answered, and they are compacted (§7). */
import { compact, type Entry, entryAt, lastIndex, matches, type Snapshot, termAt, truncate } from './log.ts';
import type { Rules } from './rules.ts';
import type { Applied } from './safety.ts';
import type { RaftContext, Server } from './state.ts';
import { execute } from './store.ts';

/** A real system waits for far more entries. This is low so that short runs take snapshots too. */
const ENTRIES_PER_SNAPSHOT = 8;

export function commitUpTo(rules: Rules, state: Server, index: number, context: RaftContext): void {
  const { log } = state;
  if (index <= state.commit) return;
  while (state.commit < index) apply(rules, state, entryAt(log, ++state.commit)!, context);
  if (index - log.snapshot.index < ENTRIES_PER_SNAPSHOT) return;
  compact(log, { index, term: termAt(log, index)!, store: { ...state.store } }, context, rules.beforeErasing);
}

function apply(rules: Rules, state: Server, entry: Entry, context: RaftContext): void {
  const index = state.commit;
  const succeeded = execute(state.store, entry.command);
  context.record('apply', { index, term: entry.term, inTerm: state.term } satisfies Applied);
  if (state.proposals.length === 0) return;
  for (const proposal of state.proposals) {
    if (proposal.index !== index) continue;
    if (!rules.isProposed(proposal, entry)) {
      context.sometimes('a proposal was replaced');
      context.reply(proposal.requestId, 'fail', undefined, 'another entry took its place');
    } else if (succeeded) context.reply(proposal.requestId, 'ok');
    else context.reply(proposal.requestId, 'fail', undefined, 'the value was different');
  }
  state.proposals = state.proposals.filter((proposal) => proposal.index !== index);
}

/** Figure 13, for a snapshot that fits in one message. */
export function install(rules: Rules, state: Server, snapshot: Snapshot, context: RaftContext): void {
  const { log } = state;
  const { index } = snapshot;
  if (index <= state.commit) return;
  context.sometimes('installed a snapshot');
  // Entries that do not follow on from the snapshot go first, or a crash could leave them behind it.
  if (lastIndex(log) > index && !matches(log, index, snapshot.term)) truncate(log, index, context);
  compact(log, snapshot, context, rules.beforeErasing);
  state.commit = index;
  state.store = { ...snapshot.store };
  for (const proposal of state.proposals) {
    if (proposal.index <= index) context.reply(proposal.requestId, 'info', undefined, 'a snapshot covered its entry');
  }
  state.proposals = state.proposals.filter((proposal) => proposal.index > index);
}
