// Flawed protocols from outside the Paxos family. They show whether a change to the nemesis helps in general, or only
// on the catalogue.
import { clientWorkload, consensusWorkload, defineProtocol } from '../../../dist/index.js';

const majority = (context) => (context.nodes().length >> 1) + 1;
const readsAndWrites = ({ random, serial }) => (random.chance(0.5) ? { f: 'read' } : { f: 'write', value: serial });

/** Attiya, Bar-Noy and Dolev's register: ask a majority for the newest value, then store on a majority. */
function quorumRegister(name, { writeBack = true, durable = true }) {
  const newer = (a, b) => (a.stamp > b.stamp ? a : b);
  const actor = {
    start: (context) => ({ held: context.read('held') ?? { stamp: 0, value: null }, calls: {} }),
    request(state, { id, f, value }, context) {
      state.calls[id] = { f, value, phase: 'got', heard: [], best: { stamp: 0, value: null } };
      context.broadcast('nodes', { type: 'get', id });
      context.setTimer(String(id), 300);
    },
    timer(state, id, context) {
      delete state.calls[id];
      context.reply(Number(id), 'info');
    },
    message(state, { type, id, held }, from, context) {
      if (type === 'get') return context.send(from, { type: 'got', id, held: state.held });
      if (type === 'set') {
        state.held = newer(held, state.held);
        context.write('held', state.held);
        if (durable) context.sync();
        context.send(from, { type: 'stored', id });
        return context.sync();
      }
      const call = state.calls[id];
      if (call?.phase !== type || call.heard.includes(from)) return;
      if (held) call.best = newer(held, call.best);
      if (call.heard.push(from) < majority(context)) return;
      if (type === 'stored' || (call.f === 'read' && !writeBack)) {
        delete state.calls[id];
        context.cancelTimer(String(id));
        return context.reply(id, 'ok', call.best.value);
      }
      if (call.f === 'write') call.best = { stamp: Math.floor(call.best.stamp) + 1 + id / 1e6, value: call.value };
      Object.assign(call, { phase: 'stored', heard: [] });
      context.broadcast('nodes', { type: 'set', id, held: call.best });
    },
  };
  const workload = clientWorkload({ model: 'register', next: readsAndWrites });
  return { ...defineProtocol({ name, roles: { nodes: { count: 3, actor } }, workload }), breaks: 'linearizability' };
}

/** Raft's elections, with no log. At most one node may win a term. */
function election(name, { keepsVote = true, checksTerm = true }) {
  const save = (state, context) => {
    context.write('stored', { term: state.term, vote: keepsVote ? state.vote : null });
    context.sync();
  };
  const actor = {
    start(context) {
      context.setTimer('election', 150, 300);
      return { term: 0, vote: null, ...context.read('stored'), voters: null };
    },
    timer(state, timer, context) {
      if (timer === 'heartbeat') {
        for (const to of context.nodes()) context.send(to, { type: 'beat', term: state.term });
        return context.setTimer('heartbeat', 50);
      }
      context.cancelTimer('heartbeat');
      Object.assign(state, { term: state.term + 1, vote: context.self, voters: [context.self] });
      save(state, context);
      for (const to of context.nodes()) if (to !== context.self) context.send(to, { type: 'ask', term: state.term });
      context.setTimer('election', 150, 300);
    },
    message(state, { type, term }, from, context) {
      if (term > state.term) {
        Object.assign(state, { term, vote: null, voters: null });
        context.cancelTimer('heartbeat');
        save(state, context);
      }
      if (term < state.term && (checksTerm || type !== 'grant')) return;
      if (type === 'beat') context.setTimer('election', 150, 300);
      else if (type === 'ask' && (state.vote ?? from) === from) {
        state.vote = from;
        save(state, context);
        context.send(from, { type: 'grant', term });
        context.setTimer('election', 150, 300);
      } else if (type === 'grant' && state.voters?.includes(from) === false) {
        if (state.voters.push(from) < majority(context)) return;
        state.voters = null;
        context.record('won', state.term);
        context.setTimer('heartbeat', 0);
      }
    },
  };
  const oneLeader = (history) => {
    const terms = history.filter((line) => line.f === 'won').map((line) => line.value);
    const violations = new Set(terms).size < terms.length ? [{ property: 'one-leader', message: 'two won' }] : [];
    return { verdict: violations.length > 0 ? 'invalid' : 'valid', violations };
  };
  const protocol = defineProtocol({ name, roles: { nodes: { count: 3, actor } }, checkers: [oneLeader] });
  return { ...protocol, breaks: 'one-leader' };
}

/** A fixed leader announces its first value before it has synced it. */
function hastyLeader(name) {
  const announce = (state, context) => {
    context.broadcast('followers', { type: 'outcome', value: state.value });
    context.setTimer('again', 100);
  };
  const leader = {
    start: (context) => ({ value: context.read('value') ?? null }),
    request(state, { value }, context) {
      state.value ??= value;
      context.write('value', state.value);
      announce(state, context);
      context.sync();
    },
    timer: (state, _name, context) => announce(state, context),
  };
  const follower = {
    start: (context) => ({ decided: context.read('decided') ?? false }),
    message(state, { value }, _from, context) {
      if (state.decided) return;
      state.decided = true;
      context.write('decided', true);
      context.sync();
      context.record('decide', value);
    },
  };
  const roles = { leaders: { count: 1, actor: leader }, followers: { count: 3, actor: follower } };
  const workload = consensusWorkload({ proposers: 'leaders', deciders: 'followers' });
  return { ...defineProtocol({ name, roles, workload }), breaks: 'agreement' };
}

/** A lock server whose leases allow nothing for clocks that run at different speeds. */
function leases(name) {
  const server = {
    start: () => ({ free: true }),
    message(state, { serial }, from, context) {
      if (!state.free) return;
      state.free = false;
      context.send(from, { type: 'grant', serial });
      context.setTimer('expiry', 220);
    },
    timer(state) {
      state.free = true;
    },
  };
  const ask = (state, context) => {
    context.broadcast('servers', { type: 'ask', serial: ++state.serial });
    context.setTimer('lease', 200);
  };
  const holder = {
    start(context) {
      const state = { serial: 0, holds: false };
      ask(state, context);
      return state;
    },
    message(state, { serial }) {
      state.holds ||= serial === state.serial;
    },
    timer(state, _name, context) {
      state.holds = false;
      ask(state, context);
    },
  };
  const protocol = defineProtocol({
    name,
    roles: { holders: { count: 2, actor: holder }, servers: { count: 1, actor: server, immune: true } },
    faults: ['delay', 'drop', 'duplicate', 'clock', 'clog', 'partition'],
    invariants: { exclusion: ({ holders }) => holders.filter(({ state }) => state.holds).length <= 1 },
  });
  return { ...protocol, breaks: 'exclusion' };
}

export const FRESH_FLAWS = [
  quorumRegister('register+no-write-back', { writeBack: false }),
  quorumRegister('register+unsynced-ack', { durable: false }),
  election('election+forgotten-vote', { keepsVote: false }),
  election('election+stale-grant', { checksTerm: false }),
  hastyLeader('leader+announce-before-sync'),
  leases('lease+no-drift-margin'),
];

/** The same code without its flaws, to show that the flaws are what is being found. */
export const CONTROLS = [quorumRegister('register', {}), election('election', {})];
