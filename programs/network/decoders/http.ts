/** Decodes HTTP/1. A message is a head with as much of its body as has been written, since a body may never end. */
import { brotliDecompressSync, unzipSync } from 'node:zlib';
import type { Decoded, Decoder, Reader } from '../../../sim/api/decoder.ts';
import { readPlain } from './plain.ts';
import { webSocketReader } from './websocket.ts';

export const REQUEST_LINE = /^([A-Z]{3,10}) (\S+) HTTP\/1\.[01]\r\n/;
export const STATUS_LINE = /^HTTP\/1\.[01] (\d{3}[ -~]*)\r\n/;
/** These headers are about the transfer, and a story leaves them out. */
const ROUTINE_HEADER =
  /^(host|connection|keep-alive|date|server|user-agent|vary|etag|upgrade|x-powered-by|transfer-encoding|(accept|content|sec|access-control)(-.*)?)$/;
const LONGEST_LINE = 8192;
const MOST_INFLATED = { maxOutputLength: 1 << 20 };

/** What is still to come of a body: so many bytes, or chunks. */
type Rest = number | 'chunks';

export const http: Decoder<Buffer> = ({ first }) => {
  if (!REQUEST_LINE.test(first.toString('latin1', 0, LONGEST_LINE))) return undefined;
  const exchange = new Exchange();
  return (bytes, isFromClient) => exchange.read(bytes, isFromClient);
};

class Exchange {
  /** The methods of the requests that have no response yet. */
  private readonly methods: string[] = [];
  private readonly rest: Record<'client' | 'server', Rest> = { client: 0, server: 0 };
  private upgraded: Reader<Buffer> | undefined;

  read(bytes: Buffer, isFromClient: boolean): Decoded<Buffer> | undefined {
    if (this.upgraded) return this.upgraded(bytes, isFromClient);
    const side = isFromClient ? 'client' : 'server';
    if (this.rest[side] !== 0) {
      const { length, body } = this.takeBody(bytes, side);
      return length === 0 ? undefined : { length, name: body.length > 0 ? 'the body' : 'the end of the body', body };
    }
    const headEnd = bytes.indexOf('\r\n\r\n');
    if (headEnd < 0) return undefined;
    const head = bytes.toString('latin1', 0, headEnd + 2);
    const [request, status] = [REQUEST_LINE.exec(head), STATUS_LINE.exec(head)?.[1]?.trim()];
    if (!request && !status) return readPlain(bytes);
    const headers = headersOf(head);
    if (request) this.methods.push(request[1]!);
    this.rest[side] = status && !this.hasBody(status) ? 0 : restOf(headers, status ? Infinity : 0);
    if (status?.startsWith('101')) {
      this.upgraded = /websocket/i.test(headers.get('upgrade') ?? '') ? webSocketReader() : readPlain;
    }
    const { length, body } = this.takeBody(bytes.subarray(headEnd + 4), side);
    return {
      length: headEnd + 4 + length,
      name: status ?? `${request![1]} ${request![2]}`,
      fields: Object.fromEntries([...headers].filter(([name]) => !ROUTINE_HEADER.test(name))),
      body: inflated(body, headers.get('content-encoding')),
      head: head.trimEnd().replaceAll('\r\n', '\n'),
    };
  }

  private hasBody(status: string): boolean {
    return !status.startsWith('1') && this.methods.shift() !== 'HEAD' && !/^[23]04/.test(status);
  }

  private takeBody(bytes: Buffer, side: 'client' | 'server'): { length: number; body: Buffer } {
    const rest = this.rest[side];
    if (rest !== 'chunks') {
      const body = bytes.subarray(0, Math.min(rest, bytes.length));
      this.rest[side] = rest - body.length;
      return { length: body.length, body };
    }
    const chunks: Buffer[] = [];
    let length = 0;
    while (this.rest[side] !== 0) {
      const lineEnd = bytes.indexOf('\r\n', length);
      const size = Number.parseInt(bytes.toString('latin1', length, Math.max(lineEnd, length)), 16);
      // The last chunk is empty, and trailers may follow it.
      const end = size === 0 ? bytes.indexOf('\r\n\r\n', lineEnd) + 4 : lineEnd + size + 4;
      if (!(end >= lineEnd + 4 && end <= bytes.length)) break;
      chunks.push(bytes.subarray(lineEnd + 2, lineEnd + 2 + size));
      length = end;
      if (size === 0) this.rest[side] = 0;
    }
    return { length, body: Buffer.concat(chunks) };
  }
}

function headersOf(head: string): Map<string, string> {
  return new Map(
    [...head.matchAll(/\n([^:\r]+):(.*)/g)].map(([, name, value]) => [name!.toLowerCase(), value!.trim()]),
  );
}

function restOf(headers: ReadonlyMap<string, string>, otherwise: number): Rest {
  if (/chunked/i.test(headers.get('transfer-encoding') ?? '')) return 'chunks';
  const length = Number(headers.get('content-length'));
  return Number.isInteger(length) && length >= 0 ? length : otherwise;
}

/** A body that is not yet whole stays as it was sent. */
function inflated(body: Buffer, encoding: string | undefined): Buffer {
  try {
    return encoding ? (encoding === 'br' ? brotliDecompressSync : unzipSync)(body, MOST_INFLATED) : body;
  } catch {
    return body;
  }
}
