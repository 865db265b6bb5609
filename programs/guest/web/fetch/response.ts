import { FORBIDDEN_IN_HEADER } from '../../node/http/errors.ts';
import { Body, CONTENT, createContent, HEADERS } from './body.ts';
import { freeze, Headers, type HeadersInit } from './headers.ts';
import { asWebInterface, membersOf } from './interface.ts';
import { parseUrl } from './request.ts';

interface ResponseInit {
  status?: number;
  statusText?: string;
  headers?: HeadersInit;
}

export const REDIRECTS = [301, 302, 303, 307, 308];
export const WITHOUT_BODY = [101, 204, 205, 304];
export const STATE = Symbol('state');

export class Response extends Body {
  declare [STATE]: { status: number; statusText: string; type: string; url: string; redirected: boolean };

  static error(): Response {
    const response = new Response();
    Object.assign(response[STATE], { status: 0, type: 'error' });
    freeze(response.headers);
    return response;
  }

  static redirect(url: unknown, status = 302): Response {
    const location = parseUrl(url).href;
    if (!REDIRECTS.includes(status)) throw new RangeError(`Invalid status code ${status}`);
    const response = new Response(null, { status, headers: { location } });
    freeze(response.headers);
    return response;
  }

  static json(data: unknown, init?: ResponseInit): Response {
    const text = JSON.stringify(data);
    if (text === undefined) throw new TypeError('Value is not JSON serializable');
    const response = new Response(Buffer.from(text), init);
    if (!response.headers.has('content-type')) response.headers.set('content-type', 'application/json');
    return response;
  }

  constructor(body: unknown = null, init?: ResponseInit | null) {
    super();
    const { status = 200, statusText = '', headers } = init ?? {};
    if (!(status >= 200 && status <= 599)) {
      throw new RangeError('init["status"] must be in the range of 200 to 599, inclusive.');
    }
    if (FORBIDDEN_IN_HEADER.test(statusText)) throw new TypeError('Invalid statusText');
    if (body !== null && WITHOUT_BODY.includes(status)) {
      throw new TypeError(`Response constructor: Invalid response status code ${status}`);
    }
    this[STATE] = { status: Number(status), statusText, type: 'default', url: '', redirected: false };
    this[HEADERS] = new Headers(headers);
    this[CONTENT] = body === null ? null : createContent(body, this[HEADERS]);
  }

  get status(): number {
    return this[STATE].status;
  }

  get statusText(): string {
    return this[STATE].statusText;
  }

  get ok(): boolean {
    return this.status >= 200 && this.status <= 299;
  }

  get type(): string {
    return this[STATE].type;
  }

  get url(): string {
    return this[STATE].url;
  }

  get redirected(): boolean {
    return this[STATE].redirected;
  }

  get [Symbol.toStringTag](): string {
    return 'Response';
  }

  clone(): Response {
    if (this[CONTENT]?.unusable) throw new TypeError('Response.clone: Body has already been consumed.');
    const copy = new Response(null, { headers: this.headers });
    copy[STATE] = this[STATE];
    copy[CONTENT] = this[CONTENT]?.clone() ?? null;
    return copy;
  }
}

// `body` is not shown, since reading it would make the stream.
asWebInterface(Response, (response) =>
  membersOf(response, ['status', 'statusText', 'headers', 'bodyUsed', 'ok', 'redirected', 'type', 'url']),
);
