import type { Proposal, Row, ToCoordinator, ToReplica } from './messages.ts';
import type { Rules } from './rules.ts';

const NO_PROPOSAL: Proposal = { ballot: 0, update: null };

export const EMPTY_ROW: Row = {
  promised: 0,
  accepted: NO_PROPOSAL,
  committed: NO_PROPOSAL,
  data: { value: null, timestamp: 0 },
};

/** A replica's next row for a key, and its reply, which may leave only once that row is on disk. */
export function replicaStep(rules: Rules, row: Row, message: ToReplica): { row: Row; reply?: ToCoordinator } {
  const { key, ballot } = message;
  const { promised, accepted, committed, data } = row;
  if (message.type === 'commit') return { row: commit(rules, row, { ballot, update: message.update }) };
  if (message.type === 'prepare' && ballot > promised) {
    const next = { promised: ballot, accepted, committed, data };
    return { row: next, reply: { type: 'promise', key, ballot, row: next } };
  }
  if (message.type === 'propose' && ballot >= promised) {
    const next = { promised: ballot, accepted: { ballot, update: message.update }, committed, data };
    return { row: next, reply: { type: 'accept', key, ballot } };
  }
  // A second copy of a prepare that was granted: a refusal would only unsettle its coordinator.
  if (ballot === promised) return { row };
  return {
    row,
    reply: { type: 'refuse', key, ballot, of: message.type, promised, neverAccepted: accepted.ballot < ballot },
  };
}

function commit(rules: Rules, row: Row, proposal: Proposal): Row {
  if (!rules.heeds(proposal, row)) return row;
  const { update } = proposal;
  return {
    promised: row.promised,
    accepted: row.accepted,
    committed: proposal.ballot > row.committed.ballot ? proposal : row.committed,
    data: update && rules.overwrites(update, row.data) ? rules.version.stamp(update, row.data) : row.data,
  };
}
