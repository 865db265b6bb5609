// A follower takes entries and images from the leader, and syncs them before it sends a receipt.
import { follow, resetPatience } from './election.mjs';
import { commitTo, epochAt, lastIndex, restore, sync, writeLog } from './log.mjs';

/** Returns the index up to which the log now matches the leader's, or undefined if the entries do not fit. */
function takeEntries(state, { after, afterEpoch, entries, commit }, context, flaw) {
  if (after >= state.image.index && epochAt(state, after) !== afterEpoch) return undefined;
  for (const [offset, entry] of entries.entries()) {
    const index = after + 1 + offset;
    if (index <= state.image.index || epochAt(state, index) === entry.epoch) continue;
    if (index <= state.commit) throw new Error(`The leader overwrites the committed entry ${index}.`);
    if (index <= lastIndex(state)) context.sometimes('entry overwritten');
    state.log = [...state.log.slice(0, index - state.image.index - 1), entry];
    writeLog(state, context);
  }
  sync(state, context);
  const matched = after + entries.length;
  commitTo(state, Math.min(commit, flaw === 'commit-past-match' ? lastIndex(state) : matched), context, flaw);
  return Math.max(matched, state.image.index);
}

function takeImage(state, { image }, context, flaw) {
  const holdsAlready = image.index < state.image.index || epochAt(state, image.index) === image.epoch;
  if (flaw === 'image-wipes-log' ? image.index >= state.image.index : !holdsAlready) {
    context.sometimes('image installed');
    restore(state, image);
    state.log = [];
    writeLog(state, context);
  }
  sync(state, context);
  commitTo(state, image.index, context, flaw);
  return image.index;
}

const fromLeader = (take) => (state, message, from, context, flaw) => {
  const receipt = { type: 'receipt', epoch: state.epoch };
  if (message.epoch < state.epoch) {
    // The round belongs to an earlier epoch, so it must not be echoed in this one.
    return context.send(from, { ...receipt, round: 0, sentAt: null, accepted: false, index: state.commit });
  }
  follow(state, from);
  state.silence = 0;
  resetPatience(state, context);
  const matched = take(state, message, context, flaw);
  const { round, sentAt } = message;
  context.send(from, { ...receipt, round, sentAt, accepted: matched !== undefined, index: matched ?? state.commit });
};

export const followerHandlers = { ship: fromLeader(takeEntries), image: fromLeader(takeImage) };
