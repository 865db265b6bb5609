import { TOKEN } from '../../node/http/errors.ts';
import { asWebInterface } from './interface.ts';

export type HeadersInit = Iterable<readonly unknown[]> | Record<string, unknown>;
type Fields = Map<string, { name: string; values: string[] }>;

/** The headers with their names as they were written, in the order in which they were added. */
export let fieldsOf: (headers: Headers) => Fields;
export let freeze: (headers: Headers) => void;

export class Headers {
  readonly #fields: Fields = new Map();
  #frozen = false;

  static {
    fieldsOf = (headers) => headers.#fields;
    freeze = (headers) => {
      headers.#frozen = true;
    };
  }

  constructor(init: HeadersInit = {}) {
    if (Object(init) !== init) {
      const kinds = 'sequence<sequence<ByteString>>, record<ByteString, ByteString>';
      throw new TypeError(`Headers constructor: Argument 1 could not be converted to one of: ${kinds}.`);
    }
    // A library may pass its own object that only inherits from this class.
    if (#fields in init && init instanceof Headers) {
      for (const [key, { name, values }] of init.#fields) this.#fields.set(key, { name, values: [...values] });
      return;
    }
    for (const pair of Symbol.iterator in init ? init : Object.entries(init)) {
      if (pair.length !== 2) {
        throw new TypeError(`Headers constructor: expected name/value pair to be length 2, found ${pair.length}.`);
      }
      this.append(String(pair[0]), pair[1]);
    }
  }

  append(name: string, value: unknown): void {
    const key = this.#keyToChange(name, 'append');
    const field = this.#fields.get(key) ?? { name, values: [] };
    field.values.push(checkedValue(value, 'append'));
    this.#fields.set(key, field);
  }

  set(name: string, value: unknown): void {
    this.#fields.set(this.#keyToChange(name, 'set'), { name, values: [checkedValue(value, 'set')] });
  }

  delete(name: string): void {
    this.#fields.delete(this.#keyToChange(name, 'delete'));
  }

  get(name: string): string | null {
    const key = checkedName(name, 'get');
    return this.#fields.get(key)?.values.join(key === 'cookie' ? '; ' : ', ') ?? null;
  }

  has(name: string): boolean {
    return this.#fields.has(checkedName(name, 'has'));
  }

  getSetCookie(): string[] {
    return [...(this.#fields.get('set-cookie')?.values ?? [])];
  }

  *entries(): Generator<[string, string]> {
    for (const key of [...this.#fields.keys()].sort()) {
      for (const value of key === 'set-cookie' ? this.getSetCookie() : [this.get(key)]) {
        if (value !== null) yield [key, value];
      }
    }
  }

  *keys(): Generator<string> {
    for (const [key] of this) yield key;
  }

  *values(): Generator<string> {
    for (const [, value] of this) yield value;
  }

  forEach(visit: (value: string, key: string, headers: Headers) => void, self?: unknown): void {
    for (const [key, value] of this) visit.call(self, value, key, this);
  }

  [Symbol.iterator](): Generator<[string, string]> {
    return this.entries();
  }

  get [Symbol.toStringTag](): string {
    return 'Headers';
  }

  #keyToChange(name: string, method: string): string {
    if (this.#frozen) throw new TypeError('immutable');
    return checkedName(name, method);
  }
}

asWebInterface(Headers, (headers) =>
  Object.fromEntries([...fieldsOf(headers)].map(([key, { name }]) => [name, headers.get(key)])),
);

function checkedName(name: string, method: string): string {
  if (!TOKEN.test(name)) throw new TypeError(`Headers.${method}: "${name}" is an invalid header name.`);
  return String(name).toLowerCase();
}

function checkedValue(value: unknown, method: string): string {
  const text = String(value).replace(/^[\t\n\r ]+|[\t\n\r ]+$/g, '');
  if (/[\0\r\n\u0100-\uffff]/.test(text))
    throw new TypeError(`Headers.${method}: "${text}" is an invalid header value.`);
  return text;
}
