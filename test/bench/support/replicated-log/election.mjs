// Elections. A replica first sounds out the others (a pre-vote), and only then begins an epoch and canvasses for votes.
import { takeOffice } from './leader.mjs';
import { epochAt, lastIndex, majority, others, sync } from './log.mjs';

/** For this many ticks after it hears a leader, or starts, a replica helps nobody to replace that leader. */
export const LOYAL_TICKS = 6;

export function resetPatience(state, context) {
  state.patience = LOYAL_TICKS + 1 + context.random(7);
}

export function follow(state, leader) {
  Object.assign(state, { role: 'follower', leader, backers: [], reads: [] });
}

export function enterEpoch(state, epoch, vote, context) {
  follow(state, null);
  Object.assign(state, { epoch, vote });
  context.write('ballot', { epoch, vote });
  sync(state, context);
}

export const isLoyal = (state) => state.role === 'leader' || state.silence < LOYAL_TICKS;

function appeal(state, type, context) {
  const last = lastIndex(state);
  state.backers = [context.self];
  resetPatience(state, context);
  for (const node of others(context)) {
    context.send(node, { type, epoch: state.epoch, last, lastEpoch: epochAt(state, last) });
  }
}

export function soundOut(state, context) {
  Object.assign(state, { role: 'sounding', leader: null });
  appeal(state, 'sound', context);
}

function isUpToDate(state, { last, lastEpoch }) {
  return (lastEpoch - epochAt(state, lastIndex(state)) || last - lastIndex(state)) >= 0;
}

function wins(state, role, { epoch, granted }, from, context) {
  if (state.role !== role || epoch !== state.epoch || !granted || state.backers.includes(from)) return false;
  return state.backers.push(from) >= majority(context);
}

export const electionHandlers = {
  sound(state, message, from, context) {
    const granted = message.epoch === state.epoch && isUpToDate(state, message);
    context.send(from, { type: 'opinion', epoch: state.epoch, granted });
  },

  opinion(state, message, from, context) {
    if (!wins(state, 'sounding', message, from, context)) return;
    enterEpoch(state, state.epoch + 1, context.self, context);
    state.role = 'candidate';
    appeal(state, 'canvass', context);
  },

  canvass(state, message, from, context, flaw) {
    const granted = message.epoch === state.epoch && (state.vote ?? from) === from && isUpToDate(state, message);
    if (granted) {
      state.vote = from;
      context.write('ballot', { epoch: state.epoch, vote: from });
      if (flaw !== 'vote-unsynced') sync(state, context);
      resetPatience(state, context);
    }
    context.send(from, { type: 'backing', epoch: state.epoch, granted });
  },

  backing(state, message, from, context) {
    if (wins(state, 'candidate', message, from, context)) takeOffice(state, context);
  },
};
