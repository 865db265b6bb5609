/** Turns the events of a connection into those of its socket. */

import type { Duplex } from 'node:stream';
import { allBound } from '../../runtime/async-context.ts';
import type { ConnectionEvents, ConnectionHandle, Endpoint } from '../../runtime/network-host.ts';
import { unpooled } from '../buffer.ts';
import { STATE, type State } from './state.ts';
import { addressInfo, systemError } from './system.ts';

/** The part of a connection that a socket uses, which a stream can also play. */
export type Handle = Omit<ConnectionHandle, 'local' | 'remote'>;

/** The part of a socket that its connection drives. */
interface Socket extends Duplex {
  readonly [STATE]: State;
  connecting: boolean;
  bytesRead: number;
  _handle: Handle | null;
  _unrefTimer(): void;
}

/** Gives a socket its connection. `local` and `remote` are the addresses as the program sees them. */
export function attachHandle(socket: Socket, handle: Handle, local?: Endpoint, remote?: Endpoint): void {
  const state = socket[STATE];
  socket._handle = handle;
  state.local = local && addressInfo(local);
  if (!socket.connecting) state.remote = remote && addressInfo(remote);
  handle.setKeepAlive(state.keepAliveMs);
  handle.isReferenced = state.isReferenced;
  takeReadBuffer(state);
  handle.events = allBound<ConnectionEvents>({
    connected() {
      socket.connecting = false;
      state.remote = remote && addressInfo(remote);
      socket._unrefTimer();
      socket.emit('connect');
      socket.emit('ready');
      if (!socket.isPaused()) socket.read(0);
    },
    data(bytes) {
      socket._unrefTimer();
      socket.bytesRead += bytes.length;
      if (!(state.onread ? readInto(socket, bytes) : deliver(socket, bytes))) handle.setReading(false);
    },
    ...(state.onread && { capacity: () => state.readBuffer?.length }),
    ended() {
      socket.push(null);
      socket.read(0);
    },
    failed: (code) => socket.destroy(systemError(code, 'read')),
  });
}

/** Returns whether the socket wants more, as `readInto` does. */
function deliver(socket: Socket, bytes: Uint8Array): boolean {
  socket[STATE].isDelivering = true;
  try {
    return socket.push(unpooled([bytes]));
  } finally {
    socket[STATE].isDelivering = false;
  }
}

function readInto(socket: Socket, bytes: Uint8Array): boolean {
  const state = socket[STATE];
  state.readBuffer!.set(bytes);
  const result = state.onread!.callback.call(socket, bytes.length, state.readBuffer!);
  takeReadBuffer(state);
  return result !== false;
}

function takeReadBuffer(state: State): void {
  const buffer = state.onread?.buffer;
  state.readBuffer = typeof buffer === 'function' ? buffer() : buffer;
}
