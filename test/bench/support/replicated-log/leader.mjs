// The leader ships entries before it syncs them, and syncs once a tick. For a read it hands out a mark (a read index)
// once a majority has answered a round of shipments that began after the read arrived.
import { commitTo, epochAt, lastIndex, majority, others, writeLog } from './log.mjs';

const BATCH = 2;
/** Shorter than the time for which followers stay loyal. */
const LEASE_MS = 80;

export function takeOffice(state, context) {
  Object.assign(state, { role: 'leader', leader: context.self, round: 0, reads: [], peers: {} });
  for (const node of others(context)) {
    state.peers[node] = { next: lastIndex(state) + 1, match: 0, round: 0, silence: 0, leaseEnd: null };
  }
  context.record('lead', state.epoch);
  append(state, null, context);
}

function append(state, command, context) {
  state.log.push({ epoch: state.epoch, command });
  writeLog(state, context);
  shipToAll(state, context);
}

function ship(state, node, context) {
  const { epoch, round, commit, image } = state;
  const header = { epoch, round, sentAt: context.now() };
  const after = Math.min(state.peers[node].next - 1, lastIndex(state));
  if (after < image.index) return context.send(node, { type: 'image', ...header, image });
  const entries = state.log.slice(after - image.index, after - image.index + BATCH);
  context.send(node, { type: 'ship', ...header, after, afterEpoch: epochAt(state, after), entries, commit });
}

export function shipToAll(state, context) {
  for (const node of others(context)) ship(state, node, context);
}

/** Whether the leader and the followers that pass `test` make a majority. */
export function hasQuorum(state, test, context) {
  return Object.values(state.peers).filter(test).length + 1 >= majority(context);
}

export function advanceCommit(state, context, flaw) {
  const own = flaw === 'leader-counts-unsynced' ? lastIndex(state) : state.synced;
  const matches = [own, ...Object.values(state.peers).map(({ match }) => match)].sort((a, b) => b - a);
  const index = Math.min(matches[majority(context) - 1], lastIndex(state));
  if (index <= state.commit) return false;
  if (epochAt(state, index) !== state.epoch && flaw !== 'older-epoch-committed') return false;
  commitTo(state, index, context, flaw);
  return true;
}

export function serveReads(state, context, flaw) {
  // Until it commits an entry of its own, a leader does not know how far its predecessors got.
  if (epochAt(state, state.commit) !== state.epoch && flaw !== 'read-before-first-commit') return;
  const leased =
    flaw === 'wall-clock-lease' &&
    hasQuorum(state, ({ leaseEnd }) => leaseEnd !== null && context.now() < leaseEnd, context);
  const fresh = state.reads.filter(({ round }) => round === null);
  if (fresh.length > 0) state.round++;
  for (const read of fresh) Object.assign(read, { round: state.round, index: state.commit });
  if (fresh.length > 0 && !leased) shipToAll(state, context);
  const ready = state.reads.filter((read) => leased || hasQuorum(state, ({ round }) => round >= read.round, context));
  state.reads = state.reads.filter((read) => !ready.includes(read));
  for (const { from, ticket, index } of ready) context.send(from, { type: 'mark', ticket, index });
}

export const leaderHandlers = {
  relay(state, { command }, _from, context) {
    if (state.role !== 'leader') return;
    const known = state.sessions.includes(command.id) || state.log.some((entry) => entry.command?.id === command.id);
    if (known) context.sometimes('repeated command');
    else append(state, command, context);
  },

  inquire(state, { ticket }, from, context, flaw) {
    if (state.role !== 'leader' || state.reads.some((read) => read.from === from && read.ticket === ticket)) return;
    state.reads.push({ from, ticket, round: null, index: null });
    serveReads(state, context, flaw);
  },

  receipt(state, { epoch, round, sentAt, accepted, index }, from, context, flaw) {
    if (state.role !== 'leader' || (epoch !== state.epoch && flaw !== 'stale-receipt')) return;
    const peer = state.peers[from];
    const before = peer.next;
    peer.silence = 0;
    peer.round = Math.max(peer.round, round);
    if (flaw === 'wall-clock-lease' && sentAt !== null) peer.leaseEnd = sentAt + LEASE_MS;
    if (accepted) peer.match = Math.max(peer.match, index);
    peer.next = Math.max(peer.match, index) + 1;
    if (advanceCommit(state, context, flaw)) shipToAll(state, context);
    else if (peer.next !== before && peer.next <= lastIndex(state)) ship(state, from, context);
    serveReads(state, context, flaw);
  },
};
