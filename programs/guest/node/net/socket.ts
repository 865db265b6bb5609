/** `net.Socket`. Its events come in Node's order, and it keeps the underscored members that packages read. */
import { Buffer } from 'node:buffer';
import { addAbortSignal, Duplex, type DuplexOptions } from 'node:stream';
import { clearTimeout } from 'node:timers';
import { host } from '../../runtime/host.ts';
import type { Callback } from '../../runtime/loop.ts';
import { publish } from '../internal/channels.ts';
import { socketTimeout } from '../timers.ts';
import { attachHandle, type Handle } from './attach.ts';
import { checkedDuration, checkInteger, checkOptional, invalidValue } from './checks.ts';
import { type ConnectOptions, type Dialer, dial } from './dial.ts';
import { type OwnReads, STATE, type State } from './state.ts';
import { type AddressInfo, later, parseAddress } from './system.ts';
import { closedError, type Done, send, writeAfterEnd } from './writes.ts';

export interface SocketOptions extends DuplexOptions {
  readonly fd?: number;
  readonly onread?: OwnReads;
  readonly keepAlive?: boolean;
  readonly keepAliveInitialDelay?: number;
}

/** Linux's own wait before the first probe. */
const DEFAULT_KEEP_ALIVE_MS = 7_200_000;

export function streamOptions(given?: SocketOptions | null): DuplexOptions {
  const options = given ?? {};
  for (const name of ['objectMode', 'readableObjectMode', 'writableObjectMode'] as const) {
    if (options[name]) throw invalidValue(`options.${name}`, options[name], 'is not supported');
  }
  checkOptional('options.keepAliveInitialDelay', options.keepAliveInitialDelay, 'number');
  const fixed = { emitClose: false, autoDestroy: true, decodeStrings: false, signal: undefined };
  return { ...options, allowHalfOpen: Boolean(options.allowHalfOpen), ...fixed };
}

export function setUpSocket(socket: Socket, given?: SocketOptions | null): void {
  const { fd, onread, keepAlive, keepAliveInitialDelay } = given ?? {};
  if (fd !== undefined) {
    checkInteger('fd', fd, 0, 2 ** 31 - 1);
    host.refuse('a net.Socket on a file descriptor');
  }
  Object.assign(socket, { connecting: false, bytesRead: 0, server: null, _server: null, _handle: null });
  Object.assign(socket, { _hadError: false, _parent: null, _host: null });
  socket[STATE] = {
    attempt: 0,
    keepAliveMs: 0,
    bytesHanded: 0,
    waitingBytes: 0,
    isReferenced: true,
    isDelivering: false,
  };
  if (onread?.buffer && typeof onread.callback === 'function') socket[STATE].onread = onread;
  if (keepAlive) Socket.prototype.setKeepAlive.call(socket, true, keepAliveInitialDelay);
  socket.on('end', () => {
    if (!socket.allowHalfOpen) socket.write = writeAfterEnd;
  });
  // A signal that is already aborted destroys the socket at once, so its state must be there first.
  if (given?.signal) addAbortSignal(given.signal, socket);
}

export class Socket extends Duplex {
  declare [STATE]: State;
  declare connecting: boolean;
  declare bytesRead: number;
  declare timeout: number | undefined;
  declare _handle: Handle | null;
  declare _peername: AddressInfo | undefined;
  declare _host: string | null;
  /** The socket whose connection a TLS socket has taken over. */
  declare _parent: Socket | null;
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
      this._peername = undefined;
    }
    const attempt = ++this[STATE].attempt;
    this.connecting = true;
    this._unrefTimer();
    this._host = options.host ?? null;
    publish('net.client.socket', { socket: this });
    const dialer: Dialer = {
      socket: this,
      isWanted: () => attempt === this[STATE].attempt,
      opened: (handle) => attachHandle(this, handle, handle.local, handle.remote),
    };
    dial(dialer, options);
    return this;
  }

  setTimeout(delayMs: number, callback?: Callback): this {
    if (this.destroyed) return this;
    const durationMs = checkedDuration('msecs', delayMs);
    checkOptional('callback', callback, 'function');
    this.timeout = delayMs;
    clearTimeout(this[STATE].idleTimer);
    const fire = (): void => this._onTimeout();
    this[STATE].idleTimer = delayMs > 0 ? socketTimeout(fire, durationMs) : undefined;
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

  override pause(): this {
    if (this[STATE].onread && !this.connecting) this._handle?.setReading(false);
    return super.pause();
  }

  override resume(): this {
    if (this[STATE].onread && !this.connecting) this._handle?.setReading(true);
    return super.resume();
  }

  address(): Partial<AddressInfo> {
    return this._getsockname();
  }

  _getsockname(): Partial<AddressInfo> {
    return this._handle ? { ...this[STATE].local } : {};
  }

  /** As in Node, a closed socket knows its peer only if the program asked while it was open. */
  _getpeername(): Partial<AddressInfo> {
    if (this._handle && !this.connecting) this._peername ??= this[STATE].remote;
    return this._peername ?? {};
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

  get _connecting(): boolean {
    return this.connecting;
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
    for (const { length } of parts) this[STATE].bytesHanded += length;
    send(this, parts, done);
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
    this._parent?._unrefTimer();
  }

  _onTimeout(): void {
    const before = this[STATE].waitingBytes;
    const now = this._handle?.waitingBytes ?? 0;
    this[STATE].waitingBytes = now;
    // A socket is not idle while a long write is getting on.
    if (now > 0 && now !== before) this._unrefTimer();
    else this.emit('timeout');
  }
}

for (const field of ['address', 'family', 'port'] as const) {
  const name = field[0]!.toUpperCase() + field.slice(1);
  Object.defineProperty(Socket.prototype, `local${name}`, {
    enumerable: true,
    get(this: Socket) {
      return this._getsockname()[field];
    },
  });
  Object.defineProperty(Socket.prototype, `remote${name}`, {
    enumerable: true,
    get(this: Socket) {
      return this._getpeername()[field];
    },
  });
}
