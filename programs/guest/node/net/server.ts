/** `net.Server`. */
import { EventEmitter } from 'node:events';
import { bound, within } from '../../runtime/async-context.ts';
import { host } from '../../runtime/host.ts';
import type { Callback } from '../../runtime/loop.ts';
import type { Binding, ConnectionHandle } from '../../runtime/network-host.ts';
import { lookup } from '../dns.ts';
import { codedError } from '../internal/errors.ts';
import { attachHandle, Socket, type SocketOptions } from './socket.ts';
import {
  type AddressInfo,
  addressInfo,
  asSeenFrom,
  checkedPort,
  isIP,
  network,
  parseAddress,
  systemError,
} from './system.ts';

export interface ServerOptions extends SocketOptions {
  readonly pauseOnConnect?: boolean;
}

interface ListenOptions {
  readonly port?: unknown;
  readonly host?: string;
  readonly path?: string;
  readonly fd?: number;
  readonly signal?: AbortSignal;
}

export function setUpServer(server: Server, first?: ServerOptions | Callback | null, second?: Callback): void {
  const [options, listener] = typeof first === 'function' ? [{}, first] : [first ?? {}, second];
  const { allowHalfOpen = false, pauseOnConnect = false, keepAlive, keepAliveInitialDelay, highWaterMark } = options;
  Object.assign(server, { allowHalfOpen, pauseOnConnect, keepAlive, keepAliveInitialDelay, highWaterMark });
  Object.assign(server, { _handle: null, _connections: 0, _listeningId: 0, _unref: false });
  if (listener) server.on('connection', listener);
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
    if (options.port === undefined && (options.path || options.fd !== undefined)) {
      host.refuse('listening on a Unix domain socket or a file descriptor', 'Use a port.');
    }
    const port = checkedPort(options.port ?? 0, 'options.port');
    if (callback) this.once('listening', callback);
    if (options.signal?.aborted) process.nextTick(() => this.close());
    else options.signal?.addEventListener('abort', () => this.close());
    const id = ++this._listeningId;
    const found = (error: Error | null, address: string): void => {
      if (id !== this._listeningId) return;
      if (error) this.emit('error', error);
      else bind(this, address, port);
    };
    if (!options.host) bind(this, '::', port);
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

function bind(server: Server, address: string, port: number): void {
  const onConnection = bound((handle: ConnectionHandle) => accept(server, handle));
  const binding = network().listen({ address, port }, onConnection);
  if (typeof binding === 'string') {
    process.nextTick(() => server.emit('error', systemError(binding, 'listen', { address, port })));
    return;
  }
  server._handle = binding;
  binding.isReferenced = !server._unref;
  process.nextTick(() => server._handle && server.emit('listening'));
}

function accept(server: Server, handle: ConnectionHandle): void {
  const local = addressInfo(asSeenFrom(server._handle!, handle.local));
  const remote = addressInfo(asSeenFrom(server._handle!, handle.remote));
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
  const { allowHalfOpen, pauseOnConnect, keepAlive, keepAliveInitialDelay, highWaterMark } = server as ServerOptions;
  const socket = new Socket({ allowHalfOpen, keepAlive, keepAliveInitialDelay, highWaterMark });
  // An accepted socket inherits no AsyncLocalStorage's value.
  within(undefined, () => attachHandle(socket, handle, local, remote));
  Object.assign(socket, { server, _server: server });
  if (pauseOnConnect) socket.pause();
  else socket.read(0);
  server._connections++;
  server.emit('connection', socket);
}
