/** How a socket's writes reach its connection, or fail. */
import { Duplex } from 'node:stream';
import { bound } from '../../runtime/async-context.ts';
import { codedError } from '../internal/errors.ts';
import type { Handle } from './attach.ts';
import { STATE, type State } from './state.ts';
import { systemError } from './system.ts';

export type Done = (error?: Error | null) => void;

interface Writer extends Duplex {
  readonly [STATE]: State;
  readonly connecting: boolean;
  readonly _handle: Handle | null;
  _unrefTimer(): void;
}

export function send(socket: Writer, parts: readonly Uint8Array[], done: Done): void {
  if (!socket.connecting) {
    hand(socket, parts, done);
    return;
  }
  const onClose = (): void =>
    done(codedError('ERR_SOCKET_CLOSED_BEFORE_CONNECTION', 'Socket closed before the connection was established'));
  socket.once('close', onClose).once('connect', () => hand(socket.off('close', onClose), parts, done));
}

function hand(socket: Writer, parts: readonly Uint8Array[], done: Done): void {
  socket._unrefTimer();
  const onRoom = bound((code?: string) => {
    socket._unrefTimer();
    done(code && !socket.destroyed ? systemError(code, 'write') : null);
  });
  const result = socket._handle?.write(parts, onRoom);
  if (result === undefined) done(closedError());
  else if (result !== false) done(result === true ? null : systemError(result, 'write'));
  else socket[STATE].waitingBytes = socket._handle!.waitingBytes;
}

export function closedError(): Error {
  return codedError('ERR_SOCKET_CLOSED', 'Socket is closed');
}

/** Replaces `write` once the peer has ended a socket that may not stay half open. */
export function writeAfterEnd(this: Writer, ...values: unknown[]): boolean {
  if (!this.writableEnded) return Reflect.apply(Duplex.prototype.write, this, values);
  const error = codedError('EPIPE', 'This socket has been ended by the other party');
  const callback = values.at(-1);
  if (typeof callback === 'function') process.nextTick(callback, error);
  this.destroy(error);
  return false;
}
