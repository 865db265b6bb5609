import { host } from '../../runtime/host.ts';
import { CONTENT, Content } from './body.ts';
import { exchange, type Incoming, lengthMismatch, undiciError } from './connection.ts';
import { decoded } from './decoding.ts';
import { type Dispatcher, dispatch, globalDispatcher } from './dispatcher.ts';
import { fieldsOf, freeze, type Headers } from './headers.ts';
import { DISPATCHER, Request, type RequestInit } from './request.ts';
import { REDIRECTS, Response, STATE, WITHOUT_BODY } from './response.ts';
import { hasBadPort, readDataUrl } from './schemes.ts';

const MOST_REDIRECTS = 20;

/** A request as it stands after the redirects so far. */
interface Hop {
  url: URL;
  method: string;
  content: Content | null;
  readonly headers: Headers;
  readonly signal: AbortSignal;
  readonly dispatcher: Dispatcher | undefined;
  readonly implied: Readonly<Record<string, string>>;
}

export async function fetch(input: unknown, init?: RequestInit): Promise<Response> {
  const request = new Request(input, init);
  if (Reflect.get(request, 'integrity')) host.refuse('the option integrity of fetch');
  try {
    return await follow(request);
  } catch (cause) {
    throw request.signal.aborted ? request.signal.reason : new TypeError('fetch failed', { cause });
  }
}

async function follow(request: Request): Promise<Response> {
  const { url, method, headers, signal, redirect, [CONTENT]: content } = request;
  const dispatcher = request[DISPATCHER] ?? globalDispatcher();
  const hop: Hop = {
    url: new URL(url),
    method,
    headers,
    signal,
    content,
    dispatcher,
    implied: impliedHeaders(request),
  };
  signal.throwIfAborted();
  if (hop.url.protocol === 'data:') return dataResponse(hop.url);
  if (hop.url.protocol === 'blob:') host.refuse('fetch of a blob: URL', 'Read the Blob itself.');
  for (let redirects = 0; ; redirects++) {
    signal.throwIfAborted();
    if (!/^https?:$/.test(hop.url.protocol))
      throw new Error(redirects ? 'URL scheme must be a HTTP(S) scheme' : 'unknown scheme');
    if (hasBadPort(hop.url)) throw new Error('bad port');
    const incoming = await send(hop);
    const response = createResponse(incoming, hop, redirects > 0);
    if (response.status === 407) {
      // The standard leaves a proxy's challenge to the browser, and Node has none.
      incoming.body.destroy();
      throw new Error();
    }
    const location = response.headers.get('location');
    if (!REDIRECTS.includes(response.status) || redirect === 'manual') return response;
    if (location === null && redirect === 'follow') return response;
    incoming.body.destroy();
    if (redirect === 'error') throw new Error('unexpected redirect');
    if (redirects === MOST_REDIRECTS) throw new Error('redirect count exceeded');
    redirectTo(new URL(Buffer.from(location!, 'latin1').toString(), hop.url), response.status, hop);
  }
}

/** The headers that are sent unless the program has set them. */
function impliedHeaders(request: Request): Record<string, string> {
  const { mode, cache, referrer } = request as unknown as Record<'mode' | 'cache' | 'referrer', string>;
  if (/^https?:/.test(referrer)) host.refuse('the option referrer of fetch', 'Set the header Referer.');
  return {
    accept: '*/*',
    'accept-language': '*',
    'sec-fetch-mode': mode,
    'user-agent': 'node',
    ...(cache === 'no-cache' && { 'cache-control': 'max-age=0' }),
    ...((cache === 'no-store' || cache === 'reload') && { pragma: 'no-cache', 'cache-control': 'no-cache' }),
  };
}

function dataResponse(url: URL): Response {
  const { type, bytes } = readDataUrl(url);
  const response = new Response(bytes, { statusText: 'OK', headers: { 'content-type': type } });
  Object.assign(response[STATE], { type: 'basic', url: url.href.replace(/#.*/, '') });
  freeze(response.headers);
  return response;
}

function bodyFor({ isMockActive }: Dispatcher, content: Content): string | AsyncIterable<Uint8Array> {
  const chunks = content.take();
  if (isMockActive && Array.isArray(chunks)) return Buffer.concat(chunks).toString();
  return (async function* () {
    yield* chunks;
  })();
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

function send({ url, method, headers, content, signal, dispatcher, implied }: Hop): Promise<Incoming> {
  const declared = headers.has('content-length') ? Number(headers.get('content-length')) : undefined;
  const length = content ? (content.length ?? declared) : 0;
  if (content && declared !== undefined && declared !== length) throw lengthMismatch();
  const fields = [...fieldsOf(headers)].map(([key, { name }]): [string, string] => [name, headers.get(key)!]);
  const codings = `${url.protocol === 'https:' ? 'br, ' : ''}gzip, deflate`;
  const added = Object.entries({ ...implied, 'accept-encoding': headers.has('range') ? 'identity' : codings });
  const sent = [
    ...fields.filter(([name]) => !/^(host|content-length)$/i.test(name)),
    ...added.filter(([name]) => !headers.has(name)),
  ];
  if (dispatcher) {
    if (content && length !== undefined) sent.push(['content-length', String(length)]);
    const body = content && bodyFor(dispatcher, content);
    return dispatch(dispatcher, url, { method, headers: Object.fromEntries(sent), body, signal });
  }
  const lines = [`${method} ${url.pathname}${url.search} HTTP/1.1`, `host: ${url.host}`];
  lines.push(`connection: ${method === 'HEAD' ? 'close' : (headers.get('connection') ?? 'keep-alive')}`);
  for (const [name, value] of sent) {
    const key = name.toLowerCase();
    if (/^(transfer-encoding|keep-alive|upgrade)$/.test(key)) {
      throw undiciError('InvalidArgumentError', 'UND_ERR_INVALID_ARG', `invalid ${key} header`);
    }
    if (key === 'expect')
      throw undiciError('NotSupportedError', 'UND_ERR_NOT_SUPPORTED', 'expect header not supported');
    if (key !== 'connection') lines.push(`${name}: ${value}`);
  }
  if (length === undefined) lines.push('transfer-encoding: chunked');
  else if (length > 0 || /^(POST|PUT|PATCH)$/.test(method)) lines.push(`content-length: ${length}`);
  const head = `${lines.join('\r\n')}\r\n\r\n`;
  return exchange(url, { method, head, body: content?.take() ?? [], length, signal });
}

function createResponse({ head, body }: Incoming, hop: Hop, redirected: boolean): Response {
  const response = new Response();
  const { headers } = response;
  const { statusCode: status = 0, statusMessage: statusText = '' } = head;
  for (let i = 0; i < head.headers.length; i += 2) headers.append(head.headers[i]!, head.headers[i + 1]);
  freeze(headers);
  response[STATE] = { status, statusText, type: 'basic', url: hop.url.href.replace(/#.*/, ''), redirected };
  if (hop.method !== 'HEAD' && !WITHOUT_BODY.includes(status)) {
    response[CONTENT] = new Content(decoded(body, headers.get('content-encoding')));
    response[CONTENT].signal = hop.signal;
  }
  return response;
}
