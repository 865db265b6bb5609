/** `net.Socket`. Its events come in Node's order, and it keeps the underscored members that packages read. */
import { Buffer } from 'node:buffer';
import { Duplex, type DuplexOptions } from 'node:stream';
import { clearTimeout } from 'node:timers';
import { allBound } from '../../runtime/async-context.ts';
import { host } from '../../runtime/host.ts';
import type { Callback } from '../../runtime/loop.ts';
import type { ConnectionEvents, ConnectionHandle, Endpoint } from '../../runtime/network-host.ts';
import { codedError } from '../internal/errors.ts';
import { socketTimeout } from '../timers.ts';
import { type ConnectOptions, dial } from './dial.ts';
import { type AddressInfo, addressInfo, later, parseAddress, systemError } from './system.ts';
import { closedError, type Done, send, writeAfterEnd } from './writes.ts';

export interface SocketOptions extends DuplexOptions {
  readonly fd?: number;
  readonly onread?: unknown;
  readonly keepAlive?: boolean;
  readonly keepAliveInitialDelay?: number;
}

/** Linux's own wait before the first probe. */
const DEFAULT_KEEP_ALIVE_MS = 7_200_000;
const STATE = Symbol('socket');

interface State {
  /** A count that rises with each `connect` and `destroy`, so that a late answer to an earlier one is ignored. */
  attempt: number;
  local?: AddressInfo;
  remote?: AddressInfo;
  keepAliveMs: number;
  idleTimer?: NodeJS.Timeout;
  bytesHanded: number;
  isReferenced: boolean;
  resets?: boolean;
}

export function streamOptions(options: SocketOptions = {}): DuplexOptions {
  const fixed = { emitClose: false, autoDestroy: true, decodeStrings: false };
  return { ...options, allowHalfOpen: Boolean(options.allowHalfOpen), ...fixed };
}

export function setUpSocket(socket: Socket, options: SocketOptions = {}): void {
  if (options.fd !== undefined) host.refuse('a net.Socket on a file descriptor');
  if (options.onread) host.refuse('the option onread of net.Socket');
  Object.assign(socket, { connecting: false, bytesRead: 0, server: null, _server: null, _handle: null });
  socket[STATE] = { attempt: 0, keepAliveMs: 0, bytesHanded: 0, isReferenced: true };
  if (options.keepAlive) Socket.prototype.setKeepAlive.call(socket, true, options.keepAliveInitialDelay);
  socket.on('end', () => {
    if (!socket.allowHalfOpen) socket.write = writeAfterEnd;
  });
}

/** Gives a socket its connection. `local` and `remote` are the addresses as the program sees them. */
export function attachHandle(socket: Socket, handle: ConnectionHandle, local: Endpoint, remote: Endpoint): void {
  const state = socket[STATE];
  socket._handle = handle;
  state.local = addressInfo(local);
  if (!socket.connecting) state.remote = addressInfo(remote);
  handle.setKeepAlive(state.keepAliveMs);
  handle.isReferenced = state.isReferenced;
  handle.events = allBound<ConnectionEvents>({
    connected() {
      socket.connecting = false;
      state.remote = addressInfo(remote);
      socket._unrefTimer();
      socket.emit('connect');
      socket.emit('ready');
      if (!socket.isPaused()) socket.read(0);
    },
    data(bytes) {
      socket._unrefTimer();
      socket.bytesRead += bytes.length;
      if (!socket.push(Buffer.from(bytes))) handle.setReading(false);
    },
    ended() {
      socket.push(null);
      socket.read(0);
    },
    failed: (code) =>
      socket.destroy(socket.connecting ? systemError(code, 'connect', remote) : systemError(code, 'read')),
  });
}

export class Socket extends Duplex {
  declare [STATE]: State;
  declare connecting: boolean;
  declare bytesRead: number;
  declare timeout: number | undefined;
  declare _handle: ConnectionHandle | null;
  declare _server: { _connectionClosed(): void } | null;

  constructor(options?: SocketOptions) {
    super(streamOptions(options));
    setUpSocket(this, options);
  }

  connect(...values: unknown[]): this {
    const [options, callback] = parseAddress<ConnectOptions>(values);
    if (callback) this.once('connect', callback);
    if (this.write === writeAfterEnd) this.write = Duplex.prototype.write;
    if (this.destroyed) {
      (this as unknown as { _undestroy(): void })._undestroy();
      Object.assign(this[STATE], { local: undefined, remote: undefined, resets: false, bytesHanded: 0 });
      this.bytesRead = 0;
    }
    const attempt = ++this[STATE].attempt;
    this.connecting = true;
    this._unrefTimer();
    const isWanted = (): boolean => attempt === this[STATE].attempt;
    dial(this, options, isWanted, (handle) => attachHandle(this, handle, handle.local, handle.remote));
    return this;
  }

  setTimeout(delayMs: number, callback?: Callback): this {
    if (this.destroyed) return this;
    if (typeof delayMs !== 'number')
      throw codedError('ERR_INVALID_ARG_TYPE', 'The "msecs" argument must be of type number', TypeError);
    if (!(delayMs >= 0 && delayMs < Infinity))
      throw codedError('ERR_OUT_OF_RANGE', 'The value of "msecs" is out of range', RangeError);
    this.timeout = delayMs;
    clearTimeout(this[STATE].idleTimer);
    const fire = (): void => this._onTimeout();
    this[STATE].idleTimer = delayMs > 0 ? socketTimeout(fire, Math.min(delayMs, 2 ** 31 - 1)) : undefined;
    if (callback) this[delayMs > 0 ? 'once' : 'removeListener']('timeout', callback);
    return this;
  }

  setKeepAlive(isOn?: boolean, idleMs = 0): this {
    // The kernel counts whole seconds, and keeps its own setting if given 0.
    this[STATE].keepAliveMs = isOn ? Math.trunc(idleMs / 1000) * 1000 || DEFAULT_KEEP_ALIVE_MS : 0;
    this._handle?.setKeepAlive(this[STATE].keepAliveMs);
    return this;
  }

  setNoDelay(): this {
    return this;
  }

  ref(): this {
    this[STATE].isReferenced = true;
    if (this._handle) this._handle.isReferenced = true;
    return this;
  }

  unref(): this {
    this[STATE].isReferenced = false;
    if (this._handle) this._handle.isReferenced = false;
    return this;
  }

  address(): Partial<AddressInfo> {
    return this._handle ? { ...this[STATE].local } : {};
  }

  destroySoon(): void {
    if (this.writable) this.end();
    if (this.writableFinished) this.destroy();
    else this.once('finish', this.destroy);
  }

  resetAndDestroy(): this {
    if (this.connecting) return this.once('connect', () => this.resetAndDestroy());
    this[STATE].resets = true;
    return this.destroy(this._handle ? undefined : closedError());
  }

  get pending(): boolean {
    return !this._handle || this.connecting;
  }

  get readyState(): string {
    if (this.connecting) return 'opening';
    return this.readable ? (this.writable ? 'open' : 'readOnly') : this.writable ? 'writeOnly' : 'closed';
  }

  get bufferSize(): number | undefined {
    return this._handle || this.connecting ? this.writableLength : undefined;
  }

  get bytesWritten(): number {
    const { writableBuffer = [] } = this as { writableBuffer?: { chunk: string; encoding: BufferEncoding }[] };
    return writableBuffer.reduce(
      (sum, { chunk, encoding }) => sum + Buffer.byteLength(chunk, encoding),
      this[STATE].bytesHanded,
    );
  }

  override _read(): void {
    if (this.connecting || !this._handle) this.once('connect', () => this._handle?.setReading(true));
    else this._handle.setReading(true);
  }

  override _write(chunk: string | Uint8Array, encoding: BufferEncoding, done: Done): void {
    Socket.prototype._writev.call(this, [{ chunk, encoding }], done);
  }

  override _writev(chunks: { chunk: string | Uint8Array; encoding: BufferEncoding }[], done: Done): void {
    const parts = chunks.map(({ chunk, encoding }) =>
      typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk,
    );
    const bytes = parts.length === 1 ? parts[0]! : Buffer.concat(parts);
    this[STATE].bytesHanded += bytes.length;
    send(this, bytes, done);
  }

  override _final(done: Done): void {
    if (this.connecting) this.once('connect', () => this._final(done));
    else if (!this._handle) done();
    else {
      this._handle.shutdown();
      later(() => done());
    }
  }

  override _destroy(error: Error | null, done: Done): void {
    const state = this[STATE];
    const wasOpen = this._handle !== null || this.connecting;
    state.attempt++;
    this.connecting = false;
    clearTimeout(state.idleTimer);
    state.idleTimer = undefined;
    if (state.resets) this._handle?.reset();
    this._handle?.close();
    this._handle = null;
    if (wasOpen) later(() => this.emit('close', Boolean(error)));
    done(error);
    if (!wasOpen) process.nextTick(() => this.emit('close'));
    this._server?._connectionClosed();
    this._server = null;
  }

  _unrefTimer(): void {
    this[STATE].idleTimer?.refresh();
  }

  _onTimeout(): void {
    this.emit('timeout');
  }
}

for (const side of ['local', 'remote'] as const) {
  for (const field of ['address', 'family', 'port'] as const) {
    Object.defineProperty(Socket.prototype, side + field[0]!.toUpperCase() + field.slice(1), {
      enumerable: true,
      get(this: Socket) {
        return this[STATE]?.[side]?.[field];
      },
    });
  }
}
