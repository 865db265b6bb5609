import { addAbortSignal, finished } from 'node:stream';
import { publish } from '../internal/channels.ts';
import { codedError, wrongType } from '../internal/errors.ts';
import { checkedDuration, checkInteger, checkOptional, checkType, show } from '../net/checks.ts';
import { type Agent, type ConnectOptions, type Created, firstCall, shared } from './agent.ts';
import { ClientConnection, type RequestState, reportError, watchTimeout } from './client-connection.ts';
import { connectionReset, headersSent, validateHeaderName } from './errors.ts';
import type { IncomingMessage } from './incoming.ts';
import { oldStyle } from './old-style.ts';
import { emitClose, type HttpSocket, OutgoingMessage } from './outgoing.ts';
import { type HeaderList, type HeaderValue, uniqueNames } from './outgoing-head.ts';
import type { Parser } from './parser.ts';

interface Options extends ConnectOptions {
  protocol?: string;
  hostname?: string;
  defaultPort?: number;
  method?: string;
  path?: string;
  auth?: string;
  headers?: HeaderList;
  agent?: Agent | false;
  signal?: AbortSignal;
  createConnection?(options: ConnectOptions, created: Created): HttpSocket | undefined;
}

const WITHOUT_BODY = ['GET', 'HEAD', 'DELETE', 'OPTIONS', 'TRACE', 'CONNECT'];

class ClientRequestMethods extends OutgoingMessage implements RequestState {
  declare agent: Agent | undefined;
  declare method: string;
  declare path: string;
  declare res: IncomingMessage | null;
  declare aborted: boolean;
  declare reusedSocket: boolean;
  declare timeout: number | undefined;
  declare timeoutCb: (() => void) | null;
  declare maxHeaderSize: number | undefined;
  declare maxHeadersCount: number | null;
  declare insecureHTTPParser: boolean | undefined;
  declare joinDuplicateHeaders: boolean;
  declare upgradeOrConnect: boolean;
  declare parser: Parser | null;

  override _implicitHeader(): void {
    if (this._header) throw headersSent('render');
    this._storeHeader(`${this.method} ${this.path} HTTP/1.1`);
  }

  abort(): void {
    if (!this.aborted) process.nextTick(() => this.emit('abort'));
    this.aborted = true;
    this.destroy();
  }

  override destroy(error?: Error): this {
    if (this.destroyed) return this;
    this.destroyed = true;
    this.errored = error;
    this.res?._dump();
    this.socket?.destroy(error);
    return this;
  }

  onSocket(socket: HttpSocket | undefined, error?: Error): void {
    process.nextTick(() => {
      if (socket && !error && !this.destroyed) {
        new ClientConnection(this, socket);
        this._flush();
        return;
      }
      this.destroyed = true;
      const close = (cause: Error | null | undefined): void => {
        if (cause || !this.aborted) reportError(this, cause ?? connectionReset('socket hang up'));
        emitClose(this);
      };
      if (socket && (error || !this.agent || socket.destroyed)) {
        socket.destroy(error ?? this.errored ?? undefined);
        finished(socket, (own) =>
          close(own && own.code !== 'ERR_STREAM_PREMATURE_CLOSE' ? own : (error ?? this.errored)),
        );
      } else {
        socket?.emit('free');
        close(error ?? this.errored);
      }
    });
  }

  override _finish(): void {
    super._finish();
    publish('http.client.request.start', { request: this });
  }

  override setTimeout(ms: number, callback?: () => void): this {
    if (this.res?.readableEnded) return this;
    const durationMs = checkedDuration('msecs', ms);
    watchTimeout(this);
    if (callback) this.once('timeout', callback);
    whenConnected(this, (socket) => socket.setTimeout(durationMs));
    return this;
  }

  clearTimeout(callback?: () => void): void {
    this.setTimeout(0, callback);
  }

  setNoDelay(noDelay?: boolean): void {
    whenConnected(this, (socket) => socket.setNoDelay(noDelay));
  }

  setSocketKeepAlive(enable?: boolean, delayMs?: number): void {
    whenConnected(this, (socket) => socket.setKeepAlive(enable, delayMs));
  }
}

export type ClientRequest = ClientRequestMethods;

/** Takes a URL, options and a callback, each of which may be left out. */
export const ClientRequest = oldStyle(ClientRequestMethods, (self, ...values: unknown[]) => {
  const { signal, ...options }: Options = Object.assign({}, ...values.map(toRequestOptions));
  Reflect.apply(OutgoingMessage, self, [{ highWaterMark: options.highWaterMark }]);
  const usual = (options._defaultAgent as Agent | undefined) ?? shared.agent;
  const agent = chooseAgent(options, usual);
  const expected = agent?.protocol || usual.protocol;
  const protocol = options.protocol || usual.protocol;
  if (options.path && /[^\u0021-\u00ff]/.test(options.path)) {
    throw codedError('ERR_UNESCAPED_CHARACTERS', 'Request path contains unescaped characters', TypeError);
  }
  if (protocol !== expected) {
    throw codedError('ERR_INVALID_PROTOCOL', `Protocol "${protocol}" not supported. Expected "${expected}"`, TypeError);
  }
  checkOptions(options);
  const defaultPort = options.defaultPort || agent?.defaultPort;
  options.port ||= defaultPort || 80;
  options.host = options.hostname || options.host || 'localhost';
  if (options.timeout !== undefined) options.timeout = checkedDuration('timeout', options.timeout);
  const { host, timeout, socketPath, maxHeaderSize, insecureHTTPParser, joinDuplicateHeaders } = options;
  Object.assign(self, {
    agent,
    protocol,
    host,
    timeout,
    socketPath,
    maxHeaderSize,
    insecureHTTPParser,
    joinDuplicateHeaders,
  });
  Object.assign(self, { upgradeOrConnect: false, parser: null, maxHeadersCount: null });
  self._uniqueHeaders = uniqueNames(options.uniqueHeaders);
  Object.assign(self, { res: null, aborted: false, reusedSocket: false, timeoutCb: null });
  self.method = options.method?.toUpperCase() || 'GET';
  self.path = options.path || '/';
  self.useChunkedEncodingByDefault = !WITHOUT_BODY.includes(self.method);
  self.shouldKeepAlive = Boolean(agent && (agent.keepAlive || Number.isFinite(agent.maxSockets)));
  if (signal) addAbortSignal(signal, self as never);
  const callback = values.find((value) => typeof value === 'function');
  if (callback) self.once('response', callback as () => void);
  setHeaders(self, options, defaultPort);
  if (agent) agent.addRequest(self, options);
  else connectAlone(self, options);
  publish('http.client.request.created', { request: self });
});

export function toRequestOptions(value: unknown): object {
  if (typeof value !== 'string' && !(value instanceof URL)) return typeof value === 'object' ? { ...value } : {};
  const { protocol, hostname, port, pathname, search, username, password } = new URL(value);
  return {
    ...(typeof value === 'object' && value),
    protocol,
    hostname: hostname.replace(/^\[|\]$/g, ''),
    path: pathname + search,
    ...(port && { port: Number(port) }),
    ...((username || password) && { auth: decodeURIComponent(`${username}:${password}`) }),
  };
}

function checkOptions(options: Options): void {
  for (const name of ['hostname', 'host'] as const) {
    if (typeof (options[name] ?? '') === 'string') continue;
    throw wrongType(`options.${name}`, 'of type string or one of undefined or null', options[name], show);
  }
  checkType('options.method', options.method ?? '', 'string');
  if (options.method) validateHeaderName(options.method, 'Method');
  if (options.maxHeaderSize !== undefined) checkInteger('maxHeaderSize', options.maxHeaderSize, 0);
  for (const name of ['insecureHTTPParser', 'joinDuplicateHeaders'])
    checkOptional(`options.${name}`, options[name], 'boolean');
}

function chooseAgent({ agent, createConnection }: Options, usual: Agent): Agent | undefined {
  if (agent === false) return new (usual.constructor as typeof Agent)();
  if (agent === undefined || agent === null) return typeof createConnection === 'function' ? undefined : usual;
  if (typeof agent.addRequest !== 'function') {
    throw wrongType('options.agent', 'one of Agent-like Object, undefined, or false', agent, show);
  }
  return agent;
}

function setHeaders(request: ClientRequest, options: Options, defaultPort: number | undefined): void {
  const { headers = {}, host = '', port, auth, setHost = true } = options;
  if (Array.isArray(headers)) {
    request._storeHeader(`${request.method} ${request.path} HTTP/1.1`, headers);
    return;
  }
  for (const [name, value] of Object.entries(headers ?? {})) request.setHeader(name, value as HeaderValue);
  if (setHost && !request.getHeader('host')) {
    const name = /^[^[].*:.*:|^::/.test(host) ? `[${host}]` : host;
    request.setHeader('Host', Number(port) === defaultPort ? name : `${name}:${port}`);
  }
  if (auth && !request.getHeader('authorization')) {
    request.setHeader('Authorization', `Basic ${Buffer.from(auth).toString('base64')}`);
  }
  if (request.getHeader('expect')) request._implicitHeader();
}

function connectAlone(request: ClientRequest, options: Options): void {
  const created = firstCall((error, socket) =>
    error ? process.nextTick(() => reportError(request, error)) : request.onSocket(socket),
  );
  try {
    const socket = options.createConnection!({ ...options, path: options.socketPath }, created);
    if (socket) created(null, socket);
  } catch (error) {
    created(error as Error);
  }
}

function whenConnected(request: ClientRequest, act: (socket: HttpSocket) => void): void {
  const wait = (socket: HttpSocket): unknown =>
    socket.connecting ? socket.once('connect', () => act(socket)) : act(socket);
  if (request.socket) wait(request.socket);
  else request.once('socket', wait);
}
