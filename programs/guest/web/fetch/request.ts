import { TOKEN } from '../../node/http/errors.ts';
import { Body, CONTENT, createContent, HEADERS } from './body.ts';
import type { Dispatcher } from './dispatcher.ts';
import { Headers, type HeadersInit } from './headers.ts';
import { asWebInterface, membersOf } from './interface.ts';

export interface RequestInit {
  method?: string;
  headers?: HeadersInit;
  body?: unknown;
  signal?: AbortSignal | null;
  redirect?: string;
  duplex?: string;
  dispatcher?: Dispatcher;
}

export const DISPATCHER = Symbol('dispatcher');

/** These options matter mostly in a browser. */
const BROWSER_OPTIONS = {
  cache: 'default',
  credentials: 'same-origin',
  destination: '',
  integrity: '',
  keepalive: false,
  isReloadNavigation: false,
  isHistoryNavigation: false,
  mode: 'cors',
  referrer: 'about:client',
  referrerPolicy: '',
};

export function parseUrl(input: unknown): URL {
  try {
    return new URL(String(input));
  } catch (cause) {
    throw new TypeError(`Failed to parse URL from ${input}`, { cause });
  }
}

export class Request extends Body {
  readonly #url: string;
  readonly #method: string;
  readonly #redirect: string;
  readonly #options: Record<string, unknown>;
  #signal: AbortSignal | null | undefined;

  static {
    for (const [name, usual] of Object.entries(BROWSER_OPTIONS)) {
      Object.defineProperty(Request.prototype, name, {
        configurable: true,
        get(this: Request) {
          return this.#options[name] ?? usual;
        },
      });
    }
  }

  constructor(input: unknown, given?: RequestInit | null) {
    super();
    const init = given ?? {};
    const base = input instanceof Request ? input : undefined;
    const url = parseUrl(base?.url ?? input);
    if (url.username || url.password) {
      throw new TypeError(`Request cannot be constructed from a URL that includes credentials: ${input}`);
    }
    this.#url = url.href;
    this.#method = checkedMethod(init.method ?? base?.method ?? 'GET');
    this.#redirect = init.redirect ?? base?.redirect ?? 'follow';
    this.#signal = init.signal === undefined ? base?.signal : init.signal && checkedSignal(init.signal);
    if (!['follow', 'manual', 'error'].includes(this.#redirect)) {
      throw new TypeError(
        `Request constructor: ${this.#redirect} is not an accepted type. Expected one of follow, manual, error.`,
      );
    }
    this.#options = { ...(base && #options in base ? base.#options : {}), ...init };
    this[HEADERS] = new Headers(init.headers ?? base?.headers);
    const own = init.body === undefined || init.body === null ? null : createContent(init.body, this[HEADERS]);
    const inherited = own ? null : base?.[CONTENT];
    if ((own || inherited) && /^(GET|HEAD)$/.test(this.#method)) {
      throw new TypeError('Request with GET/HEAD method cannot have body.');
    }
    if (own && !own.parts && !init.duplex) {
      throw new TypeError('RequestInit: duplex option is required when sending a body.');
    }
    if (inherited?.unusable) {
      throw new TypeError('Cannot construct a Request with a Request object that has already been used.');
    }
    this[CONTENT] = own ?? inherited?.move() ?? null;
  }

  get [DISPATCHER](): Dispatcher | undefined {
    return this.#options.dispatcher as Dispatcher | undefined;
  }

  get url(): string {
    return this.#url;
  }

  get method(): string {
    return this.#method;
  }

  get redirect(): string {
    return this.#redirect;
  }

  get duplex(): string {
    return 'half';
  }

  get signal(): AbortSignal {
    this.#signal ??= new AbortController().signal;
    return this.#signal;
  }

  get [Symbol.toStringTag](): string {
    return 'Request';
  }

  clone(): Request {
    if (this[CONTENT]?.unusable) throw new TypeError('unusable');
    const { method, headers, redirect, signal } = this;
    const copy = new Request(this.url, { ...this.#options, body: null, method, headers, redirect, signal });
    copy[CONTENT] = this[CONTENT]?.clone() ?? null;
    return copy;
  }
}

asWebInterface(Request, (request) =>
  membersOf(request, ['method', 'url', 'headers', ...Object.keys(BROWSER_OPTIONS), 'redirect', 'signal']),
);

/** A polyfill's signal is followed by a real one. */
function checkedSignal(signal: AbortSignal): AbortSignal {
  if (typeof signal.aborted !== 'boolean' || typeof signal.addEventListener !== 'function') {
    throw new TypeError("Failed to construct 'Request': member signal is not of type AbortSignal.");
  }
  if (typeof signal.throwIfAborted === 'function') return signal;
  const follower = new AbortController();
  if (signal.aborted) follower.abort(signal.reason);
  else signal.addEventListener('abort', () => follower.abort(signal.reason));
  return follower.signal;
}

function checkedMethod(method: string): string {
  if (!TOKEN.test(method)) throw new TypeError(`'${method}' is not a valid HTTP method.`);
  if (/^(CONNECT|TRACE|TRACK)$/i.test(method)) throw new TypeError(`'${method}' HTTP method is unsupported.`);
  return /^(DELETE|GET|HEAD|OPTIONS|POST|PUT)$/i.test(method) ? method.toUpperCase() : method;
}
