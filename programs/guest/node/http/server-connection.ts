/** One connection of a server: it parses requests, and sends their responses in the same order. */

import type { Server } from 'node:net';
import { within } from '../../runtime/async-context.ts';
import { host } from '../../runtime/host.ts';
import { drainQueues } from '../../runtime/loop.ts';
import { publish } from '../internal/channels.ts';
import { codedError, type Failure } from '../internal/errors.ts';
import { STATE, type State } from '../net/state.ts';
import { socketTimeout } from '../timers.ts';
import { connectionReset } from './errors.ts';
import { type IncomingMessage, takeBody, takeEnd, takeHead } from './incoming.ts';
import { STATUS_CODES } from './names.ts';
import { drain, emitClose, type HttpSocket } from './outgoing.ts';
import { type Head, type Listener, Parser, type Sequel } from './parser.ts';
import type { ServerResponse } from './server-response.ts';

export interface ServerState extends Server {
  IncomingMessage: typeof IncomingMessage;
  ServerResponse: typeof ServerResponse;
  timeout: number;
  requestTimeout: number;
  headersTimeout: number;
  keepAliveTimeout: number;
  connectionsCheckingInterval: number;
  maxRequestsPerSocket: number;
  maxHeaderSize: number | undefined;
  maxHeadersCount: number | null;
  insecureHTTPParser: boolean | undefined;
  rejectNonStandardBodyWrites: boolean;
  requireHostHeader: boolean;
  joinDuplicateHeaders: boolean;
  httpAllowHalfOpen: boolean;
  _httpConnections: Set<ServerConnection>;
  _listeningSince: number;
  _uniqueHeaders: readonly string[];
}

/** A server keeps an idle connection this much longer than it says, so that the client closes it first. */
const KEEP_ALIVE_MARGIN_MS = 1000;
const STATUS_OF_ERROR: Record<string, number> = {
  HPE_HEADER_OVERFLOW: 431,
  HPE_CHUNK_EXTENSIONS_OVERFLOW: 413,
  ERR_HTTP_REQUEST_TIMEOUT: 408,
};

export class ServerConnection implements Listener {
  readonly socket: HttpSocket;
  readonly #server: ServerState;
  readonly #parser: Parser;
  /** The responses that have not finished. The first has the socket. */
  readonly #exchanges: { request: IncomingMessage; response: ServerResponse }[] = [];
  #request: IncomingMessage | undefined;
  #requests = 0;
  #keptAlive = false;
  /** When the request that is still arriving began. */
  #startedAt: number | undefined = host.uptimeMs();
  #deadline: { at: number; timer: NodeJS.Timeout } | undefined;
  readonly #listeners = {
    data: (chunk: Buffer) => this.#read(chunk),
    error: (error: Failure) => this.#fail(error),
    end: () => this.#ended(),
    close: () => this.#closed(),
    drain: () => this.#drained(),
    timeout: () => this.#timedOut(),
  };

  constructor(server: ServerState, socket: HttpSocket) {
    this.#server = server;
    this.#parser = new Parser('REQUEST', this, server);
    this.socket = Object.assign(socket, { server, parser: this.#parser, setEncoding: refuseEncoding, _paused: false });
    server._httpConnections.add(this);
    if (server.timeout) socket.setTimeout?.(server.timeout);
    for (const [event, listener] of Object.entries(this.#listeners)) socket.on(event, listener);
    this.#setDeadline();
  }

  get idle(): boolean {
    return this.#startedAt === undefined && (this.socket._httpMessage?.finished ?? true);
  }

  head(head: Head): Sequel {
    const server = this.#server;
    this.#stopKeepAlive();
    const request = new server.IncomingMessage(this.socket);
    this.#request = this.#parser.incoming = request;
    request.joinDuplicateHeaders = server.joinDuplicateHeaders;
    takeHead(request, head, server.maxHeadersCount);
    request.upgrade &&= request.method === 'CONNECT' || server.listenerCount('upgrade') > 0;
    if (request.upgrade) return 'upgrade';
    if (this.socket.writableNeedDrain) {
      this.socket._paused = true;
      this.socket.pause();
    }
    const response = new server.ServerResponse(request, server);
    response._uniqueHeaders = server._uniqueHeaders;
    response._keepAliveTimeout = server.keepAliveTimeout;
    response._maxRequestsPerSocket = server.maxRequestsPerSocket;
    response.shouldKeepAlive = head.shouldKeepAlive;
    publish('http.server.request.start', { request, response, socket: this.socket, server });
    if (this.#exchanges.push({ request, response }) === 1) response.assignSocket(this.socket);
    response.on('finish', () => this.#finished(request, response));
    this.#dispatch(request, response);
    return 'body';
  }

  body(chunk: Buffer): void {
    takeBody(this.#request!, chunk);
    // Node's parser reads the connection itself, and lets ticks and promise jobs run after each piece of a body. So a
    // handler has begun to read before the body ends, even if the whole request came at once.
    const state: State | undefined = Reflect.get(this.socket, STATE);
    if (state?.isDelivering && this.socket.listenerCount('data') === 1) within(undefined, drainQueues);
  }

  complete(trailers: string[]): void {
    this.#startedAt = undefined;
    takeEnd(this.#request!, trailers, this.socket);
  }

  clearDeadline(): void {
    clearTimeout(this.#deadline?.timer);
    this.#deadline = undefined;
  }

  #dispatch(request: IncomingMessage, response: ServerResponse): void {
    const server = this.#server;
    const { host, expect } = request.headers;
    const limit = server.maxRequestsPerSocket || Infinity;
    response.maxRequestsOnConnectionReached = ++this.#requests >= limit;
    if (request.httpVersion !== '1.1') server.emit('request', request, response);
    else if (host === undefined && server.requireHostHeader) response.writeHead(400, ['Connection', 'close']).end();
    else if (this.#requests > limit) {
      server.emit('dropRequest', request, this.socket);
      response.writeHead(503).end();
    } else if (expect === undefined) server.emit('request', request, response);
    else if (/\b100-continue\b/i.test(String(expect))) {
      response._expect_continue = true;
      if (server.emit('checkContinue', request, response)) return;
      response.writeContinue();
      server.emit('request', request, response);
    } else if (!server.emit('checkExpectation', request, response)) response.writeHead(417).end();
  }

  #read(chunk: Buffer): void {
    const parsed = this.#parser.feed(chunk);
    if (!parsed) return;
    if (parsed instanceof Error) this.#fail(parsed);
    else if (this.#request?.upgrade) this.#upgrade(this.#request, parsed);
    else {
      if (this.#parser.midMessage) this.#startedAt ??= host.uptimeMs();
      this.#setDeadline();
    }
  }

  #upgrade(request: IncomingMessage, rest: Buffer): void {
    this.#release();
    for (const [event, listener] of Object.entries(this.#listeners)) this.socket.removeListener(event, listener);
    Object.assign(this.socket, { readableFlowing: null });
    const event = request.method === 'CONNECT' ? 'connect' : 'upgrade';
    if (!this.#server.emit(event, request, this.socket, rest)) this.socket.destroy();
  }

  /**
   * Node looks for late requests at a fixed interval, for as long as it listens. Here a timer exists only while a request
   * is arriving, and is due at the first of those checks that would find it late.
   */
  #setDeadline(): void {
    const { headersTimeout, requestTimeout, connectionsCheckingInterval: interval, _listeningSince } = this.#server;
    const inBody = this.#request?.complete === false;
    const limit = Math.min((!inBody && headersTimeout) || Infinity, requestTimeout || Infinity);
    const late = (this.#startedAt ?? Infinity) + limit;
    const at = _listeningSince + Math.ceil((late - _listeningSince) / interval) * interval;
    if (at === this.#deadline?.at) return;
    this.clearDeadline();
    if (!Number.isFinite(at) || !this.#server.listening || this.socket.destroyed) return;
    const expire = (): void => this.#fail(codedError('ERR_HTTP_REQUEST_TIMEOUT', 'Request timeout'));
    this.#deadline = { at, timer: socketTimeout(expire, at - host.uptimeMs()) };
  }

  #finished(request: IncomingMessage, response: ServerResponse): void {
    const { socket } = this;
    publish('http.server.response.finish', { request, response, socket, server: this.#server });
    this.#exchanges.shift();
    if (request.readableEnded) this.#forget(request);
    else request.once('end', () => this.#forget(request));
    if (!request._consuming) request._dump();
    response.detachSocket(socket);
    process.nextTick(emitClose, response);
    if (response._last) {
      if (socket.destroySoon) socket.destroySoon();
      else socket.end();
    } else if (this.#exchanges[0]) this.#exchanges[0].response.assignSocket(socket);
    else if (this.#server.keepAliveTimeout && socket.setTimeout) {
      socket.setTimeout(this.#server.keepAliveTimeout + KEEP_ALIVE_MARGIN_MS);
      this.#keptAlive = true;
    }
  }

  #forget(request: IncomingMessage): void {
    if (this.#parser.incoming === request) this.#parser.incoming = null;
  }

  #stopKeepAlive(): void {
    if (this.#keptAlive) this.socket.setTimeout(this.#server.timeout || 0);
    this.#keptAlive = false;
  }

  #fail(error: Failure): void {
    const { socket } = this;
    socket.removeListener('error', this.#listeners.error);
    if (socket.listenerCount('error') === 0) socket.on('error', () => {});
    if (this.#server.emit('clientError', error, socket)) return;
    if (socket.writable && !socket._httpMessage?._headerSent) {
      const status = STATUS_OF_ERROR[error.code ?? ''] ?? 400;
      socket.write(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\n\r\n`);
    }
    socket.destroy(error);
  }

  #ended(): void {
    const error = this.#parser.endOfStream();
    const last = this.#exchanges.at(-1);
    if (error) this.#fail(error);
    else if (this.#server.httpAllowHalfOpen && last) last.response._last = true;
    else this.socket.end();
  }

  #closed(): void {
    this.#release();
    for (const { request } of this.#exchanges) request.destroy(connectionReset('aborted'));
  }

  #release(): void {
    this.clearDeadline();
    this.#server._httpConnections.delete(this);
    this.#parser.free();
    this.socket.parser = null;
  }

  #drained(): void {
    if (this.socket._paused) {
      this.socket._paused = false;
      this.socket.resume();
    }
    drain(this.socket._httpMessage);
  }

  #timedOut(): void {
    const { socket } = this;
    const heard = [
      this.#request?.complete === false && this.#request.emit('timeout', socket),
      socket._httpMessage?.emit('timeout', socket),
      this.#server.emit('timeout', socket),
    ];
    if (!heard.includes(true)) socket.destroy();
  }
}

function refuseEncoding(): never {
  throw codedError('ERR_HTTP_SOCKET_ENCODING', 'Changing the socket encoding is not allowed per RFC7230 Section 3.');
}
