/**
 * Reads HTTP/1 messages with http-parser-js. That package is more lenient than Node's parser, so this file adds the
 * checks of syntax.ts. No outcome depends on where the bytes were cut into chunks.
 */

import { HTTPParser } from 'http-parser-js';
import { unpooled } from '../buffer.ts';
import type { Failure } from '../internal/errors.ts';
import {
  bareLineFeed,
  checkChunkLine,
  checkFraming,
  checkHeaderLine,
  checkMethod,
  checkRequestLine,
  checkStatusLine,
  parseError,
  valuesOf,
} from './syntax.ts';

export const MAX_HEADER_SIZE = 16384;

export interface Head {
  readonly versionMajor: number;
  readonly versionMinor: number;
  readonly headers: string[];
  readonly method?: string;
  readonly url?: string;
  readonly statusCode?: number;
  readonly statusMessage?: string;
  readonly upgrade: boolean;
  readonly shouldKeepAlive: boolean;
}

/** What follows a head: its body if it has one, no body whatever it says, or another protocol. */
export type Sequel = 'body' | 'no-body' | 'upgrade';

export interface Listener {
  head(head: Head): Sequel;
  body(chunk: Buffer): void;
  complete(trailers: string[]): void;
}

/** The package's parser. Each state is a method, which consumes some input. */
interface Machine {
  type: string;
  state: string;
  line: string;
  offset: number;
  body_bytes: number | null;
  isChunked: boolean;
  trailers: string[];
  info: { -readonly [Key in keyof Head]: Head[Key] };
  _compatMode0_11: boolean;
  [callback: number]: unknown;
  execute(chunk: Buffer): number | Error;
  free(): void;
  HEADER(): unknown;
  finish(): Error | undefined;
  consumeLine(): string | undefined;
  parseHeader(line: string, headers: string[]): void;
}

const Machine = Object.assign(HTTPParser, { encoding: 'latin1', maxHeaderSize: Infinity }) as unknown as new (
  type: string,
) => Machine;

export interface ParserOptions {
  readonly maxHeaderSize?: number | undefined;
  readonly insecureHTTPParser?: boolean | undefined;
}

export class Parser extends Machine {
  readonly #maxHeaderSize: number;
  readonly #isLenient: boolean;
  #headerSize = 0;
  /** Where the latest line began in this chunk. It is negative if the line began in an earlier one. */
  #lineStart = 0;
  #failure: Failure | undefined;
  /** What is wrong with a head, where Node finds that out only after it has announced the message. */
  #lateFailure: Failure | undefined;
  /** Whether a message has said that it is the last. */
  #isLast = false;
  /** The chunks that a listener has fed while it was being called. It is undefined between feeds. */
  #backlog: Buffer[] | undefined;
  /** Whether a message has begun and is not complete. */
  midMessage = false;
  /** The latest message, which programs reach as `socket.parser.incoming`. */
  incoming: object | null = null;

  constructor(type: 'REQUEST' | 'RESPONSE', listener: Listener, options: ParserOptions = {}) {
    super(type);
    this.#maxHeaderSize = options.maxHeaderSize || MAX_HEADER_SIZE;
    this.#isLenient = options.insecureHTTPParser ?? false;
    // This flag makes the package give the method by name, and not by its place in the package's own list.
    this._compatMode0_11 = true;
    this[HTTPParser.kOnHeadersComplete] = (head: Machine['info']): number => {
      this.#headerSize = 0;
      const { statusCode = 200 } = head;
      if (head.method === 'CONNECT') head.upgrade = true;
      const sequel = listener.head(head);
      if (sequel === 'upgrade') return 2;
      head.upgrade = false;
      this.#isLast = !head.shouldKeepAlive && statusCode >= 200 && !this.#isLenient;
      // The package overlooks chunks after another coding, and in a request whose upgrade is declined.
      const codings = valuesOf(head.headers, 'transfer-encoding').join();
      this.isChunked = /(^|,) *chunked$/i.test(codings);
      if (type === 'REQUEST' && codings && !this.isChunked && !this.#isLenient) {
        this.#lateFailure = parseError('INVALID_TRANSFER_ENCODING', 'Request has invalid `Transfer-Encoding`');
        // The package would otherwise take the request to be complete.
        this.isChunked = true;
      }
      return sequel === 'no-body' || statusCode < 200 || statusCode === 204 || statusCode === 304 ? 1 : 0;
    };
    this[HTTPParser.kOnBody] = (chunk: Buffer) => listener.body(chunk);
    this[HTTPParser.kOnMessageComplete] = () => {
      this.#headerSize = 0;
      this.midMessage = false;
      listener.complete(this.trailers);
    };
  }

  /**
   * Returns the bytes that follow an upgrade, if any, or what is wrong. A call from within a listener returns nothing,
   * and its chunk is parsed by the call that is under way.
   */
  feed(chunk: Buffer): Buffer | Failure | undefined {
    if (this.#backlog) return void this.#backlog.push(chunk);
    this.#backlog = [];
    try {
      let result = this.#parse(chunk);
      while (!(result instanceof Error) && this.#backlog.length > 0) {
        const more = unpooled([result, ...this.#backlog.splice(0)]);
        result = result.length > 0 ? more : this.#parse(more);
      }
      return result;
    } finally {
      this.#backlog = undefined;
    }
  }

  /** Takes the end of the stream, which completes a body of unknown length. */
  endOfStream(): Failure | undefined {
    if (this.#failure) return undefined;
    this.finish();
    return this.midMessage ? parseError('INVALID_EOF_STATE', 'Invalid EOF state') : undefined;
  }

  override consumeLine(): string | undefined {
    const { state, offset: start, line: earlier } = this;
    const line = super.consumeLine();
    const text = line ?? this.line;
    const isWhole = line !== undefined;
    const isFirst = state === 'REQUEST_LINE' || state === 'RESPONSE_LINE';
    this.#lineStart = start - earlier.length;
    if (isFirst && (text === '' || text === '\r')) return line;
    if (isFirst && this.#isLast) throw parseError('CLOSED_CONNECTION', 'Data after `Connection: close`');
    this.midMessage = true;
    if (state === 'BODY_CHUNKHEAD') checkChunkLine(text, isWhole);
    else if (state !== 'BODY_CHUNKEMPTYLINE') {
      if (this.#headerSize + text.length >= this.#maxHeaderSize) throw parseError('HEADER_OVERFLOW', 'Header overflow');
      this.#headerSize += line?.length ?? 0;
    }
    if (state === 'REQUEST_LINE') checkMethod(text, isWhole);
    if (state === 'RESPONSE_LINE') checkStatusLine(text, isWhole);
    if (line === undefined) return line;
    if (state === 'REQUEST_LINE') checkRequestLine(line, this.#isLenient);
    if (!this.#isLenient && this.offset - this.#lineStart === line.length + 1) throw bareLineFeed(state, line);
    if (state === 'HEADER' && line === '') checkFraming(this.info.headers, this.type === 'REQUEST', this.#isLenient);
    return line;
  }

  override parseHeader(line: string, headers: string[]): void {
    if (!this.#isLenient) checkHeaderLine(line);
    super.parseHeader(line, headers);
  }

  override HEADER(): unknown {
    const stops = super.HEADER();
    if (this.#lateFailure) throw this.#lateFailure;
    return stops;
  }

  #parse(chunk: Buffer): Buffer | Failure {
    const result = this.#failure ?? this.execute(chunk);
    if (typeof result === 'number') return chunk.subarray(result);
    this.#failure = 'reason' in result ? result : parseError('STRICT', result.message);
    const bytesParsed = 'column' in result ? Math.max(0, this.#lineStart + Number(result.column)) : this.offset;
    Reflect.deleteProperty(result, 'column');
    return Object.assign(this.#failure, { bytesParsed, rawPacket: chunk });
  }
}
