// A replica's log, its disk, and the key-value store that the log feeds. An image is a snapshot of the store, and
// stands for every entry up to its index.

const COMPACT_AFTER = 6;

export const lastIndex = (state) => state.image.index + state.log.length;
export const entryAt = (state, index) => state.log[index - state.image.index - 1];
export const epochAt = (state, index) =>
  index === state.image.index ? state.image.epoch : entryAt(state, index)?.epoch;
export const majority = (context) => Math.floor(context.nodes().length / 2) + 1;
export const others = (context) => context.nodes().filter((node) => node !== context.self);

/** The image and the entries after it share one record, so a crash cannot part them. */
export function writeLog(state, context) {
  context.write('log', { image: state.image, entries: state.log });
}

export function sync(state, context) {
  context.sync();
  state.synced = lastIndex(state);
}

export function restore(state, image) {
  state.image = image;
  state.commit = image.index;
  state.data = { ...image.data };
  state.sessions = [...image.sessions];
}

/** Applies the entries up to `index`. A command that is in the log twice takes effect once. */
export function commitTo(state, index, context, flaw) {
  while (state.commit < index) {
    const { epoch, command } = entryAt(state, ++state.commit);
    context.record('apply', { index: state.commit, epoch, id: command?.id ?? null });
    if (!command || state.sessions.includes(command.id)) continue;
    state.sessions.push(command.id);
    state.data[command.key] = (command.f === 'append' ? (state.data[command.key] ?? '') : '') + command.value;
  }
  if (state.commit - state.image.index >= COMPACT_AFTER) compact(state, context, flaw);
}

function compact(state, context, flaw) {
  const sessions = flaw === 'image-without-sessions' ? [] : [...state.sessions];
  const image = { index: state.commit, epoch: epochAt(state, state.commit), data: { ...state.data }, sessions };
  state.log = state.log.slice(image.index - state.image.index);
  state.image = image;
  writeLog(state, context);
  sync(state, context);
}
