// The actor. Any replica takes requests, passes them to the leader until they are done, and answers from its own store.
import { electionHandlers, enterEpoch, follow, isLoyal, resetPatience, soundOut } from './election.mjs';
import { followerHandlers } from './follower.mjs';
import { advanceCommit, hasQuorum, leaderHandlers, serveReads, shipToAll } from './leader.mjs';
import { restore, sync } from './log.mjs';

const TICK_MS = [20, 24];
const RETRY_TICKS = 4;
const ABDICATE_TICKS = 12;
const GIVE_UP_TICKS = 40;

const handlers = {
  ...electionHandlers,
  ...leaderHandlers,
  ...followerHandlers,
  mark(state, { ticket, index }) {
    const job = state.jobs.find((job) => job.ticket === ticket);
    if (job) job.mark ??= index;
  },
};

function forward(state, { command, ticket, mark }, context) {
  if (state.leader === null || mark !== null) return;
  context.send(state.leader, command.f === 'get' ? { type: 'inquire', ticket } : { type: 'relay', command });
}

function answerClients(state, context) {
  state.jobs = state.jobs.filter(({ command: { id, f, key }, mark, age }) => {
    if (f === 'get' && mark !== null && mark <= state.commit) context.reply(id, 'ok', state.data[key] ?? '');
    else if (state.sessions.includes(id)) context.reply(id, 'ok');
    else if (age >= GIVE_UP_TICKS) context.reply(id, f === 'get' ? 'fail' : 'info');
    else return true;
    return false;
  });
}

function leaderTick(state, context, flaw) {
  sync(state, context);
  for (const peer of Object.values(state.peers)) peer.silence++;
  if (!hasQuorum(state, ({ silence }) => silence < ABDICATE_TICKS, context)) return follow(state, null);
  advanceCommit(state, context, flaw);
  shipToAll(state, context);
  serveReads(state, context, flaw);
}

export const replica = (flaw) => ({
  start(context) {
    const { epoch, vote } = context.read('ballot') ?? { epoch: 0, vote: null };
    const { image, entries } = context.read('log') ?? {
      image: { index: 0, epoch: 0, data: {}, sessions: [] },
      entries: [],
    };
    const boot = (context.read('boot') ?? 0) + 1;
    const state = { epoch, vote, log: entries, boot, tickets: 0, jobs: [], silence: 0, round: 0, peers: {} };
    follow(state, null);
    restore(state, image);
    resetPatience(state, context);
    context.write('boot', boot);
    sync(state, context);
    context.setTimer('tick', ...TICK_MS);
    return state;
  },

  request(state, { id, f, key, value = null }, context) {
    const ticket = `${flaw === 'read-ticket-reused' ? 0 : state.boot}.${++state.tickets}`;
    const job = { command: { id, f, key, value }, ticket, mark: null, age: 0 };
    state.jobs.push(job);
    forward(state, job, context);
  },

  message(state, message, from, context) {
    if ((message.type === 'sound' || message.type === 'canvass') && isLoyal(state)) return;
    if (message.epoch > state.epoch) enterEpoch(state, message.epoch, null, context);
    handlers[message.type](state, message, from, context, flaw);
    answerClients(state, context);
  },

  timer(state, _name, context) {
    context.setTimer('tick', ...TICK_MS);
    state.silence++;
    if (state.role === 'leader') leaderTick(state, context, flaw);
    else if (--state.patience <= 0) soundOut(state, context);
    for (const job of state.jobs) if (++job.age % RETRY_TICKS === 0) forward(state, job, context);
    answerClients(state, context);
  },
});
