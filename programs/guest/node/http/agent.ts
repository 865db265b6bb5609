/** A pool of client connections, by host and port. */
import { EventEmitter } from 'node:events';
import net from 'node:net';
import { outOfRange } from '../internal/errors.ts';
import { checkType, invalidValue, show } from '../net/checks.ts';
import { oldStyle } from './old-style.ts';
import type { HttpSocket } from './outgoing.ts';

export interface ConnectOptions {
  host?: string;
  port?: number | string;
  localAddress?: string;
  family?: number;
  socketPath?: string;
  timeout?: number;
  [other: string]: unknown;
}

/** What an agent needs of a request. */
export interface Pooled {
  timeout: number | undefined;
  reusedSocket: boolean;
  shouldKeepAlive: boolean;
  res: { headers: Record<string, unknown> } | null;
  getHeader?(name: string): unknown;
  onSocket(socket: HttpSocket | undefined, error?: Error): void;
}

export type Created = (error: Error | null, socket?: HttpSocket) => void;

/** An agent closes an idle connection this long before the server has said that it will. */
const KEEP_ALIVE_MARGIN_MS = 1000;
const optionsOfWaiting = new WeakMap<Pooled, ConnectOptions>();

class AgentMethods extends EventEmitter {
  declare options: ConnectOptions;
  declare defaultPort: number;
  declare protocol: string;
  declare requests: Record<string, Pooled[]>;
  declare sockets: Record<string, HttpSocket[]>;
  declare freeSockets: Record<string, HttpSocket[]>;
  declare keepAlive: boolean;
  declare keepAliveMsecs: number;
  declare maxSockets: number;
  declare maxFreeSockets: number;
  declare maxTotalSockets: number;
  declare totalSocketCount: number;
  declare scheduling: string;

  createConnection(...values: [options: ConnectOptions, created?: Created]): HttpSocket | undefined {
    return Reflect.apply(net.createConnection, net, values);
  }

  getName({ host, port, localAddress, family, socketPath }: ConnectOptions = {}): string {
    const rest = [family === 4 || family === 6 ? family : '', socketPath].filter(Boolean);
    return [host || 'localhost', port || '', localAddress || '', ...rest].join(':');
  }

  addRequest(request: Pooled, given: ConnectOptions | string, port?: number, localAddress?: string): void {
    const options: ConnectOptions = {
      ...(typeof given === 'string' ? { host: given, port, localAddress } : given),
      ...this.options,
    };
    options.servername ??= serverNameOf(request, options);
    if (options.socketPath) options.path = options.socketPath;
    const name = this.getName(options);
    const free = (this.freeSockets[name] ?? []).filter((socket) => !socket.destroyed);
    const socket = this.scheduling === 'fifo' ? free[0] : free.at(-1);
    if (socket) {
      remove(this.freeSockets, name, socket);
      this.reuseSocket(socket, request);
      assign(this, request, socket);
      add(this.sockets, name, socket);
    } else if ((this.sockets[name]?.length ?? 0) < this.maxSockets && this.totalSocketCount < this.maxTotalSockets) {
      this.createSocket(request, options, (error, made) =>
        error ? request.onSocket(undefined, error) : assign(this, request, made!),
      );
    } else {
      optionsOfWaiting.set(request, options);
      add(this.requests, name, request);
    }
  }

  createSocket(request: Pooled, given: ConnectOptions, done: Created): void {
    const options: ConnectOptions = { ...given, ...this.options, encoding: null };
    options.servername ??= serverNameOf(request, options);
    if (options.socketPath) options.path = options.socketPath;
    if (this.keepAlive) Object.assign(options, { keepAlive: true, keepAliveInitialDelay: this.keepAliveMsecs });
    const created = firstCall((error, socket) => {
      if (socket && !error) {
        add(this.sockets, this.getName(options), socket);
        this.totalSocketCount++;
        watch(this, socket, options);
      }
      done(error, socket);
    });
    const socket = this.createConnection(options, created);
    if (socket) created(null, socket);
  }

  removeSocket(socket: HttpSocket, options: ConnectOptions): void {
    const name = this.getName(options);
    remove(this.sockets, name, socket);
    if (!socket.writable) remove(this.freeSockets, name, socket);
    const starved = Object.keys(this.requests).find((other) => !this.sockets[other]);
    const request = (this.requests[name] ?? this.requests[starved ?? name])?.[0];
    if (!request) return;
    this.createSocket(request, optionsOfWaiting.get(request) ?? options, (error, made) =>
      error ? request.onSocket(undefined, error) : made!.emit('free'),
    );
  }

  keepSocketAlive(socket: HttpSocket): boolean {
    socket.setKeepAlive(true, this.keepAliveMsecs);
    socket.unref();
    let timeout = this.options.timeout || 0;
    const response = (socket._httpMessage as unknown as Pooled | undefined)?.res;
    const hint = /^timeout=(\d+)/.exec(String(response?.headers['keep-alive']));
    if (hint) {
      const allowed = Number(hint[1]) * 1000 - KEEP_ALIVE_MARGIN_MS;
      if (allowed <= 0) return false;
      timeout = Math.min(timeout, allowed);
    }
    if (socket.timeout !== timeout) socket.setTimeout(timeout);
    return true;
  }

  reuseSocket(socket: HttpSocket, request: Pooled): void {
    socket.removeListener('error', dropFreeSocket);
    request.reusedSocket = true;
    socket.ref();
  }

  destroy(): void {
    for (const socket of [...Object.values(this.freeSockets), ...Object.values(this.sockets)].flat()) socket.destroy();
  }
}

export type Agent = AgentMethods;
export const Agent = Object.assign(
  oldStyle(AgentMethods, (self, options?: ConnectOptions) => {
    Reflect.apply(EventEmitter, self, []);
    self.defaultPort = 80;
    self.protocol = 'http:';
    self.options = { noDelay: true, ...options, path: null };
    for (const pool of ['requests', 'sockets', 'freeSockets'] as const) self[pool] = Object.create(null);
    const defaults: Record<string, unknown> = {
      keepAlive: false,
      keepAliveMsecs: 1000,
      maxSockets: Agent.defaultMaxSockets,
      maxFreeSockets: 256,
      maxTotalSockets: Infinity,
      scheduling: 'lifo',
    };
    for (const [name, value] of Object.entries(defaults)) Reflect.set(self, name, options?.[name] || value);
    if (self.scheduling !== 'fifo' && self.scheduling !== 'lifo') {
      throw invalidValue('scheduling', self.scheduling, "must be one of: 'fifo', 'lifo'");
    }
    const { maxTotalSockets = Infinity } = self.options;
    checkType('maxTotalSockets', maxTotalSockets, 'number');
    if (!(Number(maxTotalSockets) >= 1)) throw outOfRange('maxTotalSockets', '>= 1', show(maxTotalSockets));
    self.totalSocketCount = 0;
    self.on('free', (socket: HttpSocket, used: ConnectOptions) => free(self, socket, used));
  }),
  { defaultMaxSockets: Infinity },
);

/** `http.globalAgent`, which a program may replace. */
export const shared = { agent: new Agent({ keepAlive: true, scheduling: 'lifo', timeout: 5000 }) };

/** A function that makes a connection may return it, pass it to its callback, or both. */
export function firstCall(created: Created): Created {
  let called = false;
  return (error, socket) => {
    if (called) return;
    called = true;
    created(error, socket);
  };
}

/** The name that TLS would ask the server for. An address is no name. */
function serverNameOf(request: Pooled, { host = '' }: ConnectOptions): string {
  const header = request.getHeader?.('host');
  if (header) checkType('options.headers.host', header, 'string');
  const name = header ? String(header).replace(/^\[(.*)\].*|:.*/, '$1') : host;
  return net.isIP(name) ? '' : name;
}

function free(agent: Agent, socket: HttpSocket, options: ConnectOptions): void {
  const name = agent.getName(options);
  const waiting = agent.requests[name]?.[0];
  if (!socket.writable) socket.destroy();
  else if (waiting) {
    remove(agent.requests, name, waiting);
    assign(agent, waiting, socket);
  } else if (agent.keepAlive && socket._httpMessage?.shouldKeepAlive && hasRoom(agent, name)) {
    if (!agent.keepSocketAlive(socket)) return void socket.destroy();
    socket._httpMessage = null;
    agent.removeSocket(socket, options);
    socket.once('error', dropFreeSocket);
    add(agent.freeSockets, name, socket);
  } else socket.destroy();
}

function hasRoom(agent: Agent, name: string): boolean {
  const idle = agent.freeSockets[name]?.length ?? 0;
  const all = idle + (agent.sockets[name]?.length ?? 0);
  return agent.totalSocketCount <= agent.maxTotalSockets && all <= agent.maxSockets && idle < agent.maxFreeSockets;
}

function assign(agent: Agent, request: Pooled, socket: HttpSocket): void {
  request.onSocket(socket);
  if (request.timeout !== undefined && request.timeout !== (agent.options.timeout || 0)) {
    socket.setTimeout(request.timeout);
  }
}

function watch(agent: Agent, socket: HttpSocket, options: ConnectOptions): void {
  const listeners = {
    free: () => agent.emit('free', socket, options),
    close: () => {
      agent.totalSocketCount--;
      agent.removeSocket(socket, options);
    },
    timeout: () => agent.freeSockets[agent.getName(options)]?.includes(socket) && socket.destroy(),
    agentRemove: () => {
      for (const [event, listener] of Object.entries(listeners)) socket.removeListener(event, listener);
      listeners.close();
    },
  };
  for (const [event, listener] of Object.entries(listeners)) socket.on(event, listener);
}

function dropFreeSocket(this: HttpSocket): void {
  this.destroy();
  this.emit('agentRemove');
}

function add<Item>(pool: Record<string, Item[]>, name: string, item: Item): void {
  pool[name] = [...(pool[name] ?? []), item];
}

function remove<Item>(pool: Record<string, Item[]>, name: string, item: Item): void {
  const rest = pool[name]?.filter((other) => other !== item) ?? [];
  if (rest.length > 0) pool[name] = rest;
  else delete pool[name];
}
