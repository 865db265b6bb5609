/** `FormData`, and its encoding as `multipart/form-data`. */
import { asWebInterface } from './interface.ts';

type Value = string | (Blob & { name?: string });

export function isBlob(value: unknown): value is Blob {
  return /^(Blob|File)$/.test(Object(value)[Symbol.toStringTag]);
}

export class FormData {
  #entries: [string, Value][] = [];

  append(name: string, value: unknown, filename?: string): void {
    this.#entries.push([String(name), entryValue(value, filename)]);
  }

  set(name: string, value: unknown, filename?: string): void {
    const first = this.#entries.findIndex(([other]) => other === name);
    this.delete(name);
    this.#entries.splice(first < 0 ? Infinity : first, 0, [String(name), entryValue(value, filename)]);
  }

  delete(name: string): void {
    this.#entries = this.#entries.filter(([other]) => other !== name);
  }

  get(name: string): Value | null {
    return this.getAll(name)[0] ?? null;
  }

  getAll(name: string): Value[] {
    return this.#entries.filter(([other]) => other === name).map(([, value]) => value);
  }

  has(name: string): boolean {
    return this.get(name) !== null;
  }

  entries(): IterableIterator<[string, Value]> {
    return this.#entries.values();
  }

  keys(): IterableIterator<string> {
    return this.#entries.map(([name]) => name).values();
  }

  values(): IterableIterator<Value> {
    return this.#entries.map(([, value]) => value).values();
  }

  forEach(visit: (value: Value, name: string, form: FormData) => void, self?: unknown): void {
    for (const [name, value] of this) visit.call(self, value, name, this);
  }

  [Symbol.iterator](): IterableIterator<[string, Value]> {
    return this.entries();
  }

  get [Symbol.toStringTag](): string {
    return 'FormData';
  }
}

asWebInterface(FormData, (form) =>
  Object.fromEntries(
    [...form.keys()].map((name) => [name, form.getAll(name).length > 1 ? form.getAll(name) : form.get(name)]),
  ),
);

function entryValue(value: unknown, filename: string | undefined): Value {
  if (!isBlob(value)) return String(value);
  return filename === undefined && 'name' in value
    ? (value as Value)
    : new File([value], filename ?? 'blob', { type: value.type });
}

const quoted = (name: string): string => `"${name.replace(/["\r\n]/g, encodeURIComponent)}"`;

export function encodeMultipart(form: FormData, boundary: string): (Buffer | Blob)[] {
  const parts = [...form].flatMap(([name, value]) => {
    const start = `--${boundary}\r\nContent-Disposition: form-data; name=${quoted(name)}`;
    if (typeof value === 'string') return [`${start}\r\n\r\n${value.replace(/\r?\n|\r/g, '\r\n')}\r\n`];
    const type = value.type || 'application/octet-stream';
    return [`${start}; filename=${quoted(value.name ?? 'blob')}\r\nContent-Type: ${type}\r\n\r\n`, value, '\r\n'];
  });
  return [...parts, `--${boundary}--\r\n`].map((part) => (typeof part === 'string' ? Buffer.from(part) : part));
}

export function parseForm(bytes: Buffer, type: string): FormData {
  const form = new FormData();
  const boundary = /^multipart\/form-data;.*boundary="?([^";]+)/i.exec(type)?.[1];
  if (/^application\/x-www-form-urlencoded/i.test(type)) {
    for (const [name, value] of new URLSearchParams(bytes.toString())) form.append(name, value);
    return form;
  }
  if (!boundary) {
    throw new TypeError('Content-Type was not one of "multipart/form-data" or "application/x-www-form-urlencoded".');
  }
  for (const part of `\r\n${bytes.toString('latin1')}`.split(`\r\n--${boundary}`).slice(1, -1)) {
    const split = part.indexOf('\r\n\r\n');
    const head = Buffer.from(part.slice(0, split), 'latin1').toString();
    const content = Buffer.from(part.slice(split + 4), 'latin1');
    const [name, filename] = [/; name="(.*?)"/, /; filename="(.*?)"/].map((pattern) =>
      pattern.exec(head)?.[1]?.replace(/%(22|0D|0A)/g, decodeURIComponent),
    );
    if (split < 0 || name === undefined) throw new TypeError('Failed to parse body as FormData.');
    const options = { type: /^content-type: *(.*)/im.exec(head)?.[1] ?? 'text/plain' };
    form.append(name, filename === undefined ? content.toString() : new File([content], filename, options));
  }
  return form;
}
