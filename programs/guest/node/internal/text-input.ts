/** Gives text to a stream. Where its only reader would turn the bytes straight back into text, none are made. */
import type { Readable } from 'node:stream';

interface Internals {
  readonly _readableState: { readonly sync: boolean };
}

const TEXT_READERS = new WeakSet<object>();

/** Marks a listener for `data` that takes text as well as bytes. */
export function readsText<Listener extends object>(listener: Listener): Listener {
  TEXT_READERS.add(listener);
  return listener;
}

export function feed(stream: Readable, text: string): void {
  const listeners = stream.rawListeners('data');
  const isFlowing = stream.readableFlowing && stream.readable && stream.readableLength === 0;
  const isDirect = isFlowing && !(stream as Readable & Internals)._readableState.sync;
  if (isDirect && listeners.length === 1 && TEXT_READERS.has(listeners[0]!)) stream.emit('data', text);
  else stream.push(text);
}
