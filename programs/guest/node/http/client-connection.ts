/** A socket while it serves one request: it parses the response, and then goes back to its agent or is closed. */

import { publish } from '../internal/channels.ts';
import type { Failure } from '../internal/errors.ts';
import type { Agent } from './agent.ts';
import { connectionReset } from './errors.ts';
import { IncomingMessage, takeBody, takeEnd, takeHead } from './incoming.ts';
import { drain, emitClose, type HttpSocket, type OutgoingMessage } from './outgoing.ts';
import { type Head, type Listener, Parser, type Sequel } from './parser.ts';

export interface RequestState extends OutgoingMessage {
  agent: Agent | undefined;
  method: string;
  res: IncomingMessage | null;
  aborted: boolean;
  timeout: number | undefined;
  timeoutCb: (() => void) | null;
  maxHeaderSize: number | undefined;
  maxHeadersCount: number | null;
  insecureHTTPParser: boolean | undefined;
  joinDuplicateHeaders: boolean;
  upgradeOrConnect: boolean;
  parser: Parser | null;
}

/** Passes the socket's next `timeout` on to the request. */
export function watchTimeout(request: RequestState): void {
  if (request.timeoutCb) return;
  const pass = (): void => void request.emit('timeout');
  request.timeoutCb = pass;
  if (request.socket) request.socket.once('timeout', pass);
  else request.once('socket', (socket: HttpSocket) => socket.once('timeout', pass));
}

export function reportError(request: RequestState, error: Error): void {
  publish('http.client.request.error', { request, error });
  request.emit('error', error);
}

export class ClientConnection implements Listener {
  readonly #request: RequestState;
  readonly #socket: HttpSocket;
  readonly #parser: Parser;
  /** The message that is being parsed, which may be an interim response. */
  #message: IncomingMessage | undefined;
  #released = false;
  readonly #listeners = {
    error: (error: Error) => this.#failed(error),
    data: (chunk: Buffer) => this.#read(chunk),
    end: () => this.#ended(),
    close: () => this.#closed(),
    drain: () => drain(this.#request),
  };

  constructor(request: RequestState, socket: HttpSocket) {
    this.#request = socket._httpMessage = request;
    this.#socket = request.socket = socket;
    this.#parser = request.parser = socket.parser = new Parser('RESPONSE', this, request);
    for (const [event, listener] of Object.entries(this.#listeners)) socket.on(event, listener);
    if (request.timeout !== undefined || request.agent?.options?.timeout) watchTimeout(request);
    request.emit('socket', socket);
  }

  head(head: Head): Sequel {
    const request = this.#request;
    const response = new IncomingMessage(this.#socket);
    this.#message = this.#parser.incoming = response;
    response.joinDuplicateHeaders = request.joinDuplicateHeaders;
    takeHead(response, head, request.maxHeadersCount);
    if (request.res) {
      this.#socket.destroy();
      return 'body';
    }
    response.upgrade ||= request.method === 'CONNECT';
    if (!response.upgrade && head.statusCode! < 200 && head.statusCode !== 101) {
      if (head.statusCode === 100) request.emit('continue');
      const { statusCode, statusMessage, httpVersion, httpVersionMajor, httpVersionMinor, headers } = response;
      const versions = { httpVersion, httpVersionMajor, httpVersionMinor };
      request.emit('information', { statusCode, statusMessage, ...versions, headers, rawHeaders: head.headers });
      return 'no-body';
    }
    request.res = response;
    if (response.upgrade) return 'upgrade';
    if (!head.shouldKeepAlive) request.shouldKeepAlive = false;
    publish('http.client.response.finish', { request, response });
    response.req = request;
    response.on('end', () => this.#responseEnded());
    request.on('finish', () => request.shouldKeepAlive && response.readableEnded && this.#release());
    this.#socket.on('timeout', this.#passTimeout);
    if (request.aborted || !request.emit('response', response)) response._dump();
    return request.method === 'HEAD' ? 'no-body' : 'body';
  }

  body(chunk: Buffer): void {
    takeBody(this.#message!, chunk);
  }

  complete(trailers: string[]): void {
    takeEnd(this.#message!, trailers, this.#socket);
  }

  readonly #passTimeout = (): void => void this.#request.res?.emit('timeout');

  #stopListening(...events: ('error' | 'data' | 'end' | 'close' | 'drain')[]): void {
    for (const event of events) this.#socket.removeListener(event, this.#listeners[event]);
  }

  #stopParsing(): void {
    this.#stopListening('data', 'end');
    this.#request.parser = this.#socket.parser = null;
  }

  #read(chunk: Buffer): void {
    const parsed = this.#parser.feed(chunk);
    const response = this.#request.res;
    if (!parsed) return;
    if (parsed instanceof Error) {
      this.#stopParsing();
      this.#socket.destroy();
      this.#report(parsed);
    } else if (response?.upgrade) this.#upgrade(response, parsed);
    else if (response?.complete) this.#stopParsing();
  }

  #upgrade(response: IncomingMessage, rest: Buffer): void {
    const [request, socket] = [this.#request, this.#socket];
    const event = request.method === 'CONNECT' ? 'connect' : 'upgrade';
    this.#stopParsing();
    this.#stopListening('drain');
    if (request.timeoutCb) socket.removeListener('timeout', request.timeoutCb);
    if (request.listenerCount(event) === 0) return void socket.destroy();
    socket.emit('agentRemove');
    this.#stopListening('close', 'error');
    Object.assign(socket, { _httpMessage: null, readableFlowing: null });
    request.upgradeOrConnect = true;
    request.emit(event, response, socket, rest);
    emitClose(request);
  }

  #report(error: Failure): void {
    this.#socket._hadError = true;
    reportError(this.#request, error);
  }

  #reportHangUp(): void {
    if (!this.#request.res && !this.#socket._hadError) this.#report(connectionReset('socket hang up'));
  }

  #failed(error: Error): void {
    this.#report(error);
    this.#parser.endOfStream();
    this.#stopParsing();
  }

  #ended(): void {
    this.#reportHangUp();
    this.#parser.endOfStream();
    this.#socket.destroy();
  }

  #closed(): void {
    const response = this.#request.res;
    this.#request.destroyed = true;
    if (response?.readable && !response.complete) response.destroy(connectionReset('aborted'));
    this.#reportHangUp();
    emitClose(this.#request);
  }

  #responseEnded(): void {
    const [request, socket] = [this.#request, this.#socket];
    socket.removeListener('timeout', this.#passTimeout);
    if (request.shouldKeepAlive) {
      if (request.writableFinished && !request.res!.aborted) this.#release();
    } else if (socket.writable) {
      if (socket.destroySoon) socket.destroySoon();
      else socket.end();
    }
  }

  #release(): void {
    const [request, socket] = [this.#request, this.#socket];
    if (this.#released || socket.destroyed) return;
    this.#released = true;
    if (request.timeoutCb) socket.setTimeout(0, request.timeoutCb);
    request.timeoutCb = null;
    this.#stopListening('error', 'data', 'end', 'close', 'drain');
    request.destroyed = true;
    // The socket may serve another request from now on, which this response must not pause or destroy.
    Object.assign(request.res!, { socket: null });
    process.nextTick(() => {
      emitClose(request);
      socket.emit('free');
    });
  }
}
