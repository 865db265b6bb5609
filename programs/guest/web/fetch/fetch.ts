import type { Readable, Transform } from 'node:stream';
import { host } from '../../runtime/host.ts';
import { CONTENT, Content } from './body.ts';
import { exchange, type Incoming, terminated, undiciError } from './connection.ts';
import { fieldsOf, freeze, type Headers } from './headers.ts';
import { Request, type RequestInit } from './request.ts';
import { REDIRECTS, Response, STATE, WITHOUT_BODY } from './response.ts';

const MOST_REDIRECTS = 20;
const USUAL_HEADERS = {
  accept: '*/*',
  'accept-language': '*',
  'sec-fetch-mode': 'cors',
  'user-agent': 'node',
  'accept-encoding': 'gzip, deflate',
};
const DECODERS = new Map<string, 'createGunzip' | 'createInflate' | 'createBrotliDecompress'>([
  ['gzip', 'createGunzip'],
  ['x-gzip', 'createGunzip'],
  ['deflate', 'createInflate'],
  ['br', 'createBrotliDecompress'],
]);

/** A request as it stands after the redirects so far. */
interface Hop {
  url: URL;
  method: string;
  content: Content | null;
  readonly headers: Headers;
  readonly signal: AbortSignal;
}

export async function fetch(input: unknown, init?: RequestInit): Promise<Response> {
  const request = new Request(input, init);
  if (init?.dispatcher) host.refuse('the "dispatcher" option of fetch');
  try {
    return await follow(request);
  } catch (cause) {
    throw request.signal.aborted ? request.signal.reason : new TypeError('fetch failed', { cause });
  }
}

async function follow({ url, method, headers, signal, redirect, [CONTENT]: content }: Request): Promise<Response> {
  const hop: Hop = { url: new URL(url), method, headers, signal, content };
  for (let redirects = 0; ; redirects++) {
    signal.throwIfAborted();
    if (hop.url.protocol === 'https:') host.refuse('fetch over TLS', 'Use an http: URL.');
    if (hop.url.protocol !== 'http:') throw new Error('unknown scheme');
    const incoming = await send(hop);
    const response = createResponse(incoming, hop, redirects > 0);
    const location = response.headers.get('location');
    if (!REDIRECTS.includes(response.status) || redirect === 'manual') return response;
    if (location === null && redirect === 'follow') return response;
    incoming.body.destroy();
    if (redirect === 'error') throw new Error('unexpected redirect');
    if (redirects === MOST_REDIRECTS) throw new Error('redirect count exceeded');
    redirectTo(new URL(location!, hop.url), response.status, hop);
  }
}

function redirectTo(url: URL, status: number, hop: Hop): void {
  if (status !== 303 && hop.content && !hop.content.parts) throw new Error();
  if (status === 303 ? hop.method !== 'HEAD' : status < 303 && hop.method === 'POST') {
    hop.method = 'GET';
    hop.content = null;
    for (const name of ['encoding', 'language', 'location', 'type', 'length']) hop.headers.delete(`content-${name}`);
  }
  if (url.origin !== hop.url.origin) {
    for (const name of ['authorization', 'proxy-authorization', 'cookie']) hop.headers.delete(name);
  }
  hop.content &&= hop.content.clone();
  hop.url = url;
}

function send({ url, method, headers, content, signal }: Hop): Promise<Incoming> {
  const declared = headers.has('content-length') ? Number(headers.get('content-length')) : undefined;
  const length = content ? (content.length ?? declared) : 0;
  if (content && declared !== undefined && declared !== length) {
    const message = 'Request body length does not match content-length header';
    throw undiciError('RequestContentLengthMismatchError', 'UND_ERR_REQ_CONTENT_LENGTH_MISMATCH', message);
  }
  const lines = [`${method} ${url.pathname}${url.search} HTTP/1.1`, `host: ${url.host}`];
  lines.push(`connection: ${method === 'HEAD' ? 'close' : (headers.get('connection') ?? 'keep-alive')}`);
  for (const [key, { name }] of fieldsOf(headers)) {
    if (/^(transfer-encoding|keep-alive|upgrade)$/.test(key)) {
      throw undiciError('InvalidArgumentError', 'UND_ERR_INVALID_ARG', `invalid ${key} header`);
    }
    if (!/^(host|connection|content-length)$/.test(key)) lines.push(`${name}: ${headers.get(key)}`);
  }
  for (const [name, value] of Object.entries(USUAL_HEADERS)) if (!headers.has(name)) lines.push(`${name}: ${value}`);
  if (length === undefined) lines.push('transfer-encoding: chunked');
  else if (length > 0 || /^(POST|PUT|PATCH)$/.test(method)) lines.push(`content-length: ${length}`);
  const head = `${lines.join('\r\n')}\r\n\r\n`;
  return exchange(url, { method, head, body: content?.take() ?? [], chunked: length === undefined, signal });
}

function createResponse({ head, body }: Incoming, hop: Hop, redirected: boolean): Response {
  const response = new Response();
  const { headers } = response;
  const { statusCode: status = 0, statusMessage: statusText = '' } = head;
  for (let i = 0; i < head.headers.length; i += 2) headers.append(head.headers[i]!, head.headers[i + 1]);
  freeze(headers);
  response[STATE] = { status, statusText, type: 'basic', url: hop.url.href.replace(/#.*/, ''), redirected };
  if (hop.method !== 'HEAD' && !WITHOUT_BODY.includes(status)) {
    response[CONTENT] = new Content(decoded(body, headers));
  }
  return response;
}

function decoded(body: Readable, headers: Headers): Readable {
  const codings = headers.get('content-encoding')?.toLowerCase().split(/ *, */) ?? [];
  if (!codings.every((coding) => DECODERS.has(coding))) return body;
  return codings.reduceRight((source: Readable, coding) => {
    const decoder: Transform = (require('node:zlib') as typeof import('node:zlib'))[DECODERS.get(coding)!]();
    const destroy = decoder._destroy;
    decoder._destroy = (error, done) => {
      source.destroy();
      destroy.call(decoder, error && error !== source.errored ? terminated(error) : error, done);
    };
    source.on('error', (error) => decoder.destroy(error));
    return source.pipe(decoder).on('error', () => {});
  }, body);
}
