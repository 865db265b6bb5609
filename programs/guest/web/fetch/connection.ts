/** The connections of `fetch`. They are pooled, time out and fail as those of undici do, which is Node's `fetch`. */

import { connect, type Socket } from 'node:net';
import { Readable } from 'node:stream';
import { type Head, type Listener, Parser, type Sequel } from '../../node/http/parser.ts';
import { valuesOf } from '../../node/http/syntax.ts';
import { socketTimeout } from '../../node/timers.ts';

const CONNECT_TIMEOUT_MS = 10_000;
const SILENCE_TIMEOUT_MS = 300_000;
const KEEP_ALIVE_MS = 4000;
const LONGEST_KEEP_ALIVE_MS = 600_000;
/** An idle connection is closed this long before the server has said that it will close it. */
const KEEP_ALIVE_MARGIN_MS = 2000;

export interface Outgoing {
  readonly method: string;
  readonly head: string;
  readonly body: Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
  /** A body of unknown length is sent in chunks. */
  readonly length: number | undefined;
  readonly signal: AbortSignal;
}

export interface Incoming {
  readonly head: Pick<Head, 'statusCode' | 'statusMessage' | 'headers'>;
  readonly body: Readable;
}

interface Exchange extends Outgoing {
  resolve(incoming: Incoming): void;
  reject(error: unknown): void;
  abort(): void;
  incoming?: Incoming & { readonly head: Head };
  sent?: boolean;
}

const idle = new Set<Connection>();

export function undiciError(name: string, code: string, message: string): Error {
  return Object.assign(new Error(message), { name, code });
}

export function lengthMismatch(): Error {
  const message = 'Request body length does not match content-length header';
  return undiciError('RequestContentLengthMismatchError', 'UND_ERR_REQ_CONTENT_LENGTH_MISMATCH', message);
}

const socketError = (message: string): Error => undiciError('SocketError', 'UND_ERR_SOCKET', message);

/** Sends a request. The promise resolves when the head of the response has arrived. */
export function exchange(url: URL, outgoing: Outgoing): Promise<Incoming> {
  const connection = [...idle].find(({ origin }) => origin === url.origin) ?? new Connection(url);
  return connection.send(outgoing);
}

class Connection implements Listener {
  readonly origin: string;
  readonly #socket: Socket;
  readonly #parser = new Parser('RESPONSE', this);
  #exchange: Exchange | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor({ origin, protocol, hostname, port }: URL) {
    this.origin = origin;
    // TLS adds no bytes here, and nobody sees this socket, so a plain one serves for both schemes.
    this.#socket = connect({
      host: hostname.replace(/^\[|\]$/g, ''),
      port: Number(port || (protocol === 'https:' ? 443 : 80)),
      noDelay: true,
    });
    this.#socket.setKeepAlive(true, 60_000);
    this.#failAfter(CONNECT_TIMEOUT_MS, 'Connect');
    this.#socket.on('connect', () => this.#write());
    this.#socket.on('data', (chunk: Buffer) => this.#read(chunk));
    this.#socket.on('error', (error) => this.#fail(error));
    this.#socket.on('end', () => {
      this.#parser.endOfStream();
      const head = this.#exchange?.incoming?.head;
      if (head && !head.shouldKeepAlive && valuesOf(head.headers, 'content-length').length > 0) {
        const message = 'Response body length does not match content-length header';
        this.#fail(undiciError('ResponseContentLengthMismatchError', 'UND_ERR_RES_CONTENT_LENGTH_MISMATCH', message));
      } else this.#fail(socketError('other side closed'));
    });
  }

  send(outgoing: Outgoing): Promise<Incoming> {
    return new Promise((resolve, reject) => {
      const abort = (): void => this.#fail(outgoing.signal.reason);
      this.#exchange = { ...outgoing, resolve, reject, abort };
      outgoing.signal.addEventListener('abort', abort);
      this.#socket.ref();
      if (idle.delete(this)) this.#write();
    });
  }

  head(head: Head): Sequel {
    const exchange = this.#exchange;
    if (!exchange || head.statusCode === 100 || head.upgrade) this.#fail(socketError('bad response'));
    if (!exchange || head.statusCode! < 200) return 'no-body';
    const body = new Readable({
      highWaterMark: 65536,
      read: () => {
        if (this.#exchange !== exchange || !this.#socket.isPaused()) return;
        this.#socket.resume();
        this.#failAfter(SILENCE_TIMEOUT_MS, 'Body');
      },
      destroy: (error, done) => {
        if (this.#exchange === exchange) this.#fail(error);
        done(error);
      },
    });
    // The error waits in the stream for whoever reads it.
    body.on('error', () => {});
    exchange.incoming = { head, body };
    exchange.resolve(exchange.incoming);
    return exchange.method === 'HEAD' ? 'no-body' : 'body';
  }

  body(chunk: Buffer): void {
    if (this.#exchange?.incoming?.body.push(chunk) === false) this.#socket.pause();
  }

  complete(): void {
    const exchange = this.#exchange;
    if (!exchange?.incoming) return;
    const { head, body } = exchange.incoming;
    this.#detach();
    body.push(null);
    const hint = /timeout=(\d+)/.exec(valuesOf(head.headers, 'keep-alive').join());
    const keepMs = hint
      ? Math.min(Number(hint[1]) * 1000 - KEEP_ALIVE_MARGIN_MS, LONGEST_KEEP_ALIVE_MS)
      : KEEP_ALIVE_MS;
    if (!head.shouldKeepAlive || !exchange.sent || exchange.method === 'HEAD' || keepMs <= 0) {
      this.#fail(null);
      return;
    }
    idle.add(this);
    this.#socket.resume().unref();
    this.#timer = socketTimeout(() => this.#fail(null), keepMs);
  }

  #read(chunk: Buffer): void {
    const parsed = this.#parser.feed(chunk);
    if (parsed instanceof Error) {
      const message = `Response does not match the HTTP/1.1 protocol (${Object(parsed).reason})`;
      this.#fail(undiciError('HTTPParserError', parsed.code!, message));
    } else if (this.#exchange?.incoming) {
      if (this.#socket.isPaused()) clearTimeout(this.#timer);
      else this.#failAfter(SILENCE_TIMEOUT_MS, 'Body');
    }
  }

  #write(): void {
    const exchange = this.#exchange!;
    const socket = this.#socket;
    clearTimeout(this.#timer);
    socket.cork();
    socket.write(exchange.head, 'latin1');
    if (Array.isArray(exchange.body)) {
      for (const chunk of exchange.body) socket.write(chunk);
      socket.uncork();
      this.#sent(exchange);
    } else this.#stream(exchange).catch((error) => this.#exchange === exchange && this.#fail(error));
  }

  async #stream(exchange: Exchange): Promise<void> {
    const socket = this.#socket;
    const { length } = exchange;
    let written = 0;
    for await (const given of exchange.body) {
      if (socket.destroyed) return;
      const chunk = Buffer.from(given);
      if (chunk.length === 0) continue;
      written += chunk.length;
      if (written > (length ?? Infinity)) throw lengthMismatch();
      const framed = length === undefined ? [`${chunk.length.toString(16)}\r\n`, chunk, '\r\n'] : [chunk];
      if (!socket.writableCorked) socket.cork();
      for (const part of framed) socket.write(part);
      socket.uncork();
      if (socket.writableNeedDrain) await new Promise((resolve) => socket.once('drain', resolve));
    }
    if (socket.destroyed) return;
    if (length === undefined) socket.write('0\r\n\r\n');
    else if (written < length) throw lengthMismatch();
    socket.uncork();
    this.#sent(exchange);
  }

  #sent(exchange: Exchange): void {
    exchange.sent = true;
    if (!exchange.incoming) this.#failAfter(SILENCE_TIMEOUT_MS, 'Headers');
  }

  #failAfter(ms: number, phase: 'Connect' | 'Headers' | 'Body'): void {
    const code = `UND_ERR_${phase.toUpperCase()}_TIMEOUT`;
    clearTimeout(this.#timer);
    const expire = (): void => this.#fail(undiciError(`${phase}TimeoutError`, code, `${phase} Timeout Error`));
    this.#timer = socketTimeout(expire, ms);
  }

  #detach(): void {
    clearTimeout(this.#timer);
    this.#exchange?.signal.removeEventListener('abort', this.#exchange.abort);
    this.#exchange = undefined;
  }

  /** Closes the connection. The exchange under way, if there is one, fails with `cause`. */
  #fail(cause: unknown): void {
    const exchange = this.#exchange;
    this.#detach();
    idle.delete(this);
    this.#socket.destroy();
    if (!exchange?.incoming) exchange?.reject(cause);
    else exchange.incoming.body.destroy((exchange.signal.aborted ? cause : terminated(cause)) as Error);
  }
}

export const terminated = (cause: unknown): Error => new TypeError('terminated', { cause });
