/** `net.Server`. */
import { EventEmitter } from 'node:events';
import { getDefaultHighWaterMark } from 'node:stream';
import { bound, within } from '../../runtime/async-context.ts';
import { host } from '../../runtime/host.ts';
import type { Callback } from '../../runtime/loop.ts';
import type { Binding, BindOptions, ConnectionHandle } from '../../runtime/network-host.ts';
import { lookup } from '../dns.ts';
import { publish } from '../internal/channels.ts';
import { codedError, wrongType } from '../internal/errors.ts';
import { attachHandle } from './attach.ts';
import { checkedPort, checkOptional, checkSignal, invalidValue, show } from './checks.ts';
import { Socket, type SocketOptions } from './socket.ts';
import {
  type AddressInfo,
  addressInfo,
  asSeenFrom,
  isIP,
  network,
  ON_REJECTION,
  parseAddress,
  systemError,
} from './system.ts';

export interface ServerOptions extends SocketOptions {
  readonly pauseOnConnect?: boolean;
  readonly noDelay?: boolean;
  readonly blockList?: { check(address: string, family: string): boolean };
}

interface ListenOptions {
  readonly port?: unknown;
  readonly host?: string;
  readonly path?: string;
  readonly fd?: number;
  readonly ipv6Only?: boolean;
  readonly signal?: AbortSignal;
}

export function setUpServer(server: Server, first?: ServerOptions | Callback | null, second?: Callback): void {
  const [options, listener] = typeof first === 'function' ? [{}, first] : [first ?? {}, second];
  if (typeof options !== 'object') throw wrongType('options', 'of type object', options, show);
  checkOptional('options.keepAliveInitialDelay', options.keepAliveInitialDelay, 'number');
  checkOptional('options.highWaterMark', options.highWaterMark, 'number');
  const { allowHalfOpen = false, pauseOnConnect = false, noDelay = false, keepAlive = false, blockList } = options;
  // Node keeps this one in seconds.
  const keepAliveInitialDelay = Math.trunc(Math.max(options.keepAliveInitialDelay ?? 0, 0) / 1000);
  const highWaterMark = Number(options.highWaterMark) >= 0 ? options.highWaterMark : getDefaultHighWaterMark(false);
  Object.assign(server, { allowHalfOpen, pauseOnConnect, noDelay, keepAlive, keepAliveInitialDelay, highWaterMark });
  if (blockList) Object.assign(server, { blockList });
  Object.assign(server, { _handle: null, _connections: 0, _listeningId: 0, _unref: false });
  if (typeof listener === 'function') server.on('connection', listener);
}

export class Server extends EventEmitter {
  declare maxConnections: number | undefined;
  declare _handle: Binding | null;
  declare _connections: number;
  declare _listeningId: number;
  declare _unref: boolean;

  constructor(first?: ServerOptions | Callback, second?: Callback) {
    super();
    setUpServer(this, first, second);
  }

  get listening(): boolean {
    return Boolean(this._handle);
  }

  listen(...values: unknown[]): this {
    const [options, callback] = parseAddress<ListenOptions>(values);
    if (this._handle) {
      throw codedError('ERR_SERVER_ALREADY_LISTEN', 'Listen method has been called more than once without closing.');
    }
    checkSignal('options.signal', options.signal);
    const port = portOf(options);
    if (callback) this.once('listening', callback);
    if (options.signal?.aborted) process.nextTick(() => this.close());
    else options.signal?.addEventListener('abort', () => this.close());
    const id = ++this._listeningId;
    const found = (error: Error | null, address: string): void => {
      if (id !== this._listeningId) return;
      if (error) this.emit('error', error);
      else bind(this, { address, port, ipv6Only: options.ipv6Only });
    };
    if (!options.host) bind(this, { address: '::', port, ipv6Only: options.ipv6Only });
    else if (isIP(options.host)) process.nextTick(found, null, options.host);
    else lookup(options.host, found);
    return this;
  }

  address(): AddressInfo | null {
    return this._handle && addressInfo(this._handle);
  }

  close(callback?: Callback): this {
    this._listeningId++;
    if (typeof callback === 'function') {
      const notRunning = (): unknown => callback(codedError('ERR_SERVER_NOT_RUNNING', 'Server is not running.'));
      this.once('close', this._handle ? callback : notRunning);
    }
    this._handle?.close();
    this._handle = null;
    this._emitCloseIfDrained();
    return this;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    if (this._handle) await new Promise((resolve) => this.close(resolve));
  }

  [ON_REJECTION](error: Error, event: string | symbol, ...values: unknown[]): void {
    if (event === 'connection') (values[0] as Socket).destroy(error);
    else this.emit('error', error);
  }

  getConnections(callback: Callback): this {
    process.nextTick(callback, null, this._connections);
    return this;
  }

  ref(): this {
    this._unref = false;
    if (this._handle) this._handle.isReferenced = true;
    return this;
  }

  unref(): this {
    this._unref = true;
    if (this._handle) this._handle.isReferenced = false;
    return this;
  }

  _connectionClosed(): void {
    this._connections--;
    this._emitCloseIfDrained();
  }

  _emitCloseIfDrained(): void {
    if (!this._handle && this._connections === 0) process.nextTick(() => this.emit('close'));
  }
}

function portOf(options: ListenOptions): number {
  const { port, path, fd } = options;
  if (typeof port === 'number' || typeof port === 'string') return checkedPort(port, 'options.port');
  if ('port' in options && (port === undefined || port === null) && !path) return 0;
  if ((typeof path === 'string' && path) || Number(fd) >= 0 || '_handle' in options || 'handle' in options) {
    host.refuse('listening on a Unix domain socket, a file descriptor or a handle', 'Use a port.');
  }
  const lacksBoth = !('port' in options || 'path' in options);
  throw invalidValue('options', options, lacksBoth ? 'must have the property "port" or "path"' : undefined);
}

function bind(server: Server, at: BindOptions): void {
  const onConnection = bound((handle: ConnectionHandle) => accept(server, handle));
  const binding = network().listen(at, onConnection);
  if (typeof binding === 'string') {
    process.nextTick(() => server.emit('error', systemError(binding, 'listen', at)));
    return;
  }
  server._handle = binding;
  binding.isReferenced = !server._unref;
  process.nextTick(() => server._handle && server.emit('listening'));
}

function accept(server: Server, handle: ConnectionHandle): void {
  const local = addressInfo(asSeenFrom(server._handle!, handle.local));
  const remote = addressInfo(asSeenFrom(server._handle!, handle.remote));
  const {
    allowHalfOpen,
    pauseOnConnect,
    keepAlive,
    keepAliveInitialDelay = 0,
    highWaterMark,
    blockList,
  } = server as ServerOptions;
  if (blockList?.check(remote.address, remote.family.toLowerCase())) {
    handle.close();
    return;
  }
  if (server._connections >= (server.maxConnections ?? Infinity)) {
    handle.close();
    server.emit('drop', {
      localAddress: local.address,
      localPort: local.port,
      localFamily: local.family,
      remoteAddress: remote.address,
      remotePort: remote.port,
      remoteFamily: remote.family,
    });
    return;
  }
  const socket = new Socket({
    allowHalfOpen,
    keepAlive,
    keepAliveInitialDelay: keepAliveInitialDelay * 1000,
    highWaterMark,
  });
  // An accepted socket inherits no AsyncLocalStorage's value.
  within(undefined, () => attachHandle(socket, handle, local, remote));
  Object.assign(socket, { server, _server: server });
  if (pauseOnConnect) socket.pause();
  else socket.read(0);
  server._connections++;
  server.emit('connection', socket);
  publish('net.server.socket', { socket });
}
