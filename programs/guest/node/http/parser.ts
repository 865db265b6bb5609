/**
 * Reads HTTP/1 messages with http-parser-js. That package is more lenient than Node's parser, so this file adds the
 * checks that Node makes, with its error codes. No outcome depends on where the bytes were cut into chunks.
 */
import { HTTPParser } from 'http-parser-js';
import { codedError, type Failure } from '../internal/errors.ts';
import { TOKEN } from './errors.ts';
import { METHODS } from './names.ts';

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
  finish(): Error | undefined;
  consumeLine(): string | undefined;
  parseHeader(line: string, headers: string[]): void;
}

const Machine = Object.assign(HTTPParser, { encoding: 'latin1', maxHeaderSize: Infinity }) as unknown as new (
  type: string,
) => Machine;

const parseError = (code: string, reason: string): Failure =>
  Object.assign(codedError(`HPE_${code}`, `Parse Error: ${reason}`), { reason });

export class Parser extends Machine {
  readonly #maxHeaderSize: number;
  #headerSize = 0;
  #failure: Failure | undefined;
  /** Whether a message has begun and is not complete. */
  midMessage = false;

  constructor(type: 'REQUEST' | 'RESPONSE', listener: Listener, maxHeaderSize?: number) {
    super(type);
    this.#maxHeaderSize = maxHeaderSize || MAX_HEADER_SIZE;
    // This flag makes the package give the method by name, and not by its place in the package's own list.
    this._compatMode0_11 = true;
    this[HTTPParser.kOnHeadersComplete] = (head: Machine['info']): number => {
      this.#headerSize = 0;
      const { statusCode = 200 } = head;
      if (head.method === 'CONNECT') head.upgrade = true;
      const sequel = listener.head(head);
      if (sequel === 'upgrade') return 2;
      head.upgrade = false;
      // The package overlooks chunks after another coding, and in a request whose upgrade is declined.
      this.isChunked = /(^|,) *chunked$/i.test(valuesOf(head, 'transfer-encoding').join());
      return sequel === 'no-body' || statusCode < 200 || statusCode === 204 || statusCode === 304 ? 1 : 0;
    };
    this[HTTPParser.kOnBody] = (chunk: Buffer) => listener.body(chunk);
    this[HTTPParser.kOnMessageComplete] = () => {
      this.#headerSize = 0;
      this.midMessage = false;
      listener.complete(this.trailers);
    };
  }

  /** Returns how many bytes were HTTP, or what is wrong with them. */
  feed(chunk: Buffer): number | Failure {
    const result = this.#failure ?? this.execute(chunk);
    if (typeof result === 'number') return result;
    this.#failure = 'reason' in result ? result : parseError('STRICT', result.message);
    return Object.assign(this.#failure, { bytesParsed: this.offset, rawPacket: chunk });
  }

  /** Takes the end of the stream, which completes a body of unknown length. */
  endOfStream(): Failure | undefined {
    if (this.#failure) return undefined;
    this.finish();
    return this.midMessage ? parseError('INVALID_EOF_STATE', 'Invalid EOF state') : undefined;
  }

  override consumeLine(): string | undefined {
    const line = super.consumeLine();
    const text = line ?? this.line;
    if (text !== '' && text !== '\r') this.midMessage = true;
    if (!this.state.startsWith('BODY')) {
      if (this.#headerSize + text.length >= this.#maxHeaderSize) throw parseError('HEADER_OVERFLOW', 'Header overflow');
      this.#headerSize += line?.length ?? 0;
    }
    if (this.state === 'REQUEST_LINE' && this.midMessage) checkRequestLine(text, line !== undefined);
    if (this.state === 'RESPONSE_LINE' && this.midMessage && !'HTTP/'.startsWith(text.slice(0, 5))) {
      throw parseError('INVALID_CONSTANT', 'Expected HTTP/');
    }
    if (this.state === 'BODY_CHUNKHEAD' && line !== undefined && !/^[\da-f]+(;|$)/i.test(line)) {
      throw parseError('INVALID_CHUNK_SIZE', 'Invalid character in chunk size');
    }
    if (this.state === 'HEADER' && line === '') this.#checkFraming();
    return line;
  }

  override parseHeader(line: string, headers: string[]): void {
    if (!TOKEN.test(line.slice(0, Math.max(0, line.indexOf(':'))))) {
      throw parseError('INVALID_HEADER_TOKEN', 'Invalid header token');
    }
    super.parseHeader(line, headers);
  }

  #checkFraming(): void {
    const lengths = valuesOf(this.info, 'content-length');
    if (lengths.length === 0) return;
    if (!/^\d+$/.test(lengths[0]!)) throw parseError('INVALID_CONTENT_LENGTH', 'Invalid character in Content-Length');
    if (lengths.length > 1) throw parseError('UNEXPECTED_CONTENT_LENGTH', 'Duplicate Content-Length');
    if (valuesOf(this.info, 'transfer-encoding').length > 0) {
      throw parseError('INVALID_TRANSFER_ENCODING', "Transfer-Encoding can't be present with Content-Length");
    }
  }
}

/** The values of a header, whose name is given in lower case. */
export function valuesOf({ headers }: Head, name: string): string[] {
  return headers.filter((_, i) => i % 2 && headers[i - 1]!.toLowerCase() === name);
}

function checkRequestLine(text: string, whole: boolean): void {
  const space = text.indexOf(' ');
  const known = space < 0 ? METHODS.some((method) => method.startsWith(text)) : METHODS.includes(text.slice(0, space));
  if (!known || (whole && space < 0)) throw parseError('INVALID_METHOD', 'Invalid method encountered');
  if (whole && !/^\S+ [^ ]+ HTTP\/\d\.\d$/.test(text)) throw parseError('INVALID_CONSTANT', 'Expected HTTP/');
}
