import { isUtf8 } from 'node:buffer';
import { InputError } from '../input-error.ts';
import { DEEPEST_NESTING } from '../operation.ts';

const LONGEST_NUMBER = 1000;
const LONGEST_CACHED = 24;
const CACHE_SIZE = 1024;

/** Common words as literals. V8 compares literals by address, and decoded strings by content, which is slower. */
const COMMON_WORDS = new Map(
  ['process', 'type', 'f', 'value', 'key', 'index', 'time', 'invoke', 'ok', 'fail', 'info', 'null']
    .concat(['read', 'write', 'cas', 'get', 'put', 'append'])
    .map((word) => [word, word]),
);

/** What `peek` gives at the end of the file. */
export const END = -1;

/** A scanner throws this at the end of the bytes read so far. The entry is parsed again when there are more. */
export const NEEDS_MORE = Symbol('needs more');

export const NEWLINE = 10;
const RETURN = 13;
export const QUOTE = 34;
export const HASH = 35;
const SLASH = 47;
const BACKTICK = 96;
const BACKSLASH = 92;
const ESCAPES: Readonly<Record<string, string>> = {
  n: '\n',
  t: '\t',
  r: '\r',
  b: '\b',
  f: '\f',
  '"': '"',
  '\\': '\\',
  '/': '/',
  "'": "'",
};

/** The bytes ended in the middle of an entry. */
export class TornEntry extends InputError {}

/** A position in a stream of UTF-8, and the tokens that JSON and EDN share. */
export abstract class Scanner {
  bytes: Buffer = Buffer.alloc(0);
  at = 0;
  line = 1;
  /** The line on which the current entry began. */
  entryLine = 1;
  /** Whether `bytes` reach to the end of the file. */
  private final = false;
  /** Short strings recur on every line, and finding one again is much faster than decoding it. */
  private readonly cache = new Array<string>(CACHE_SIZE).fill('');

  /** Moves past whatever has no meaning, and returns the next byte. */
  abstract skipSpace(depth: number): number;
  abstract value(depth: number): unknown;

  load(bytes: Buffer, final: boolean): void {
    this.bytes = bytes;
    this.at = 0;
    this.final = final;
  }

  peek(ahead = 0): number {
    if (this.at + ahead < this.bytes.length) return this.bytes[this.at + ahead]!;
    if (this.final) return END;
    throw NEEDS_MORE;
  }

  /** Whether a comment starts here, between two entries. */
  atComment(): boolean {
    return false;
  }

  /** Whether `//` is next, or the fence of a history that was copied from Markdown. */
  protected atSlashesOrFence(): boolean {
    const byte = this.peek();
    return (byte === SLASH || byte === BACKTICK) && this.peek(1) === byte;
  }

  skipLine(): void {
    for (let byte = this.peek(); byte !== END && byte !== NEWLINE && byte !== RETURN; byte = this.peek()) this.at++;
  }

  fail(cause: string): never {
    const where = this.line === this.entryLine ? '' : ` (at line ${this.line}, in the entry that begins here)`;
    throw new InputError(`line ${this.entryLine}: ${cause}${where}.`);
  }

  expected(what: string): never {
    const next = this.peek();
    if (next === END) this.torn();
    const found = next === NEWLINE || next === RETURN ? 'the end of the line' : JSON.stringify(this.excerpt());
    this.fail(`expected ${what}, but found ${found}`);
  }

  torn(): never {
    throw new TornEntry(
      `line ${this.entryLine}: the file ends in the middle of this entry. Delete the torn entry, or fetch the whole file.`,
    );
  }

  /** Text that is not UTF-8 is read as Latin-1, so that different bytes stay different values. */
  decode(start: number, end: number): string {
    const text = this.bytes.toString('utf8', start, end);
    const broken = text.includes('\ufffd') && !isUtf8(this.bytes.subarray(start, end));
    return broken ? this.bytes.toString('latin1', start, end) : text;
  }

  /** Moves past white space and byte-order marks, and returns the next byte. */
  protected skipBlanks(): number {
    for (; ; this.at++) {
      const byte = this.peek();
      if (byte === NEWLINE) this.line++;
      else if (byte === 0xef && this.peek(1) === 0xbb && this.peek(2) === 0xbf) this.at += 2;
      else if (byte !== 32 && (byte < 9 || byte > RETURN)) return byte;
    }
  }

  protected descend(depth: number): number {
    if (depth > DEEPEST_NESTING) this.fail(`values are nested deeper than the limit of ${DEEPEST_NESTING} levels`);
    return depth + 1;
  }

  /** The string whose opening quote is next. `lax` admits line breaks and unknown escapes. */
  protected string(lax: boolean): string {
    const { bytes } = this;
    const start = this.at + 1;
    let end = start;
    while (end < bytes.length && bytes[end] !== QUOTE && bytes[end] !== BACKSLASH && bytes[end] !== NEWLINE) end++;
    this.at = end;
    const text = this.peek() === QUOTE ? this.text(start, end) : this.restOfString(start, lax);
    this.at++;
    return text;
  }

  protected text(start: number, end: number): string {
    const { bytes } = this;
    const length = end - start;
    if (length > LONGEST_CACHED) return this.decode(start, end);
    let hash = 0;
    for (let at = start; at < end; at++) hash = (hash * 31 + bytes[at]!) & (CACHE_SIZE - 1);
    const cached = this.cache[hash]!;
    let same = 0;
    if (cached.length === length) while (same < length && cached.charCodeAt(same) === bytes[start + same]) same++;
    if (same === length && cached.length === length) return cached;
    const text = this.decode(start, end);
    // Other text could be mistaken for the bytes of another string.
    if (text.length !== length) return text;
    this.cache[hash] = COMMON_WORDS.get(text) ?? text;
    return this.cache[hash]!;
  }

  /** The value of bytes that are all digits and few enough to be exact, or else undefined. */
  protected smallInteger(start: number, end: number): number | undefined {
    if (end === start || end - start > 15) return undefined;
    let value = 0;
    for (let at = start; at < end; at++) {
      const digit = this.bytes[at]! - 48;
      if (digit < 0 || digit > 9) return undefined;
      value = value * 10 + digit;
    }
    return value;
  }

  /** A decimal number. An integer that a double would round becomes a bigint, even if written as `1.0e20`. */
  protected number(text: string): number | bigint {
    const [, whole = '', fraction = '', exponent = '0'] = /^([-+]?\d+)(?:\.(\d*))?(?:e(.+))?$/i.exec(text) ?? [];
    const zeros = Number(exponent) - fraction.length;
    if (text.length > LONGEST_NUMBER || zeros > LONGEST_NUMBER) {
      this.fail(`a number is longer than the limit of ${LONGEST_NUMBER} digits`);
    }
    const rounded = Number(text);
    if (Math.abs(rounded) <= Number.MAX_SAFE_INTEGER) return rounded;
    const [digits, scale] = [BigInt(whole + fraction), 10n ** BigInt(Math.abs(zeros))];
    if (zeros >= 0) return digits * scale;
    return digits % scale === 0n ? digits / scale : rounded;
  }

  private restOfString(from: number, lax: boolean): string {
    let text = '';
    let start = from;
    for (let byte = this.peek(); byte !== QUOTE; byte = this.peek()) {
      if (byte === END || (byte === NEWLINE && !lax)) this.expected('the closing quote of a string');
      if (byte === NEWLINE) this.line++;
      if (byte === BACKSLASH) {
        text += this.decode(start, this.at) + this.escape(lax);
        start = this.at;
      } else this.at++;
    }
    return text + this.decode(start, this.at);
  }

  private escape(lax: boolean): string {
    const letter = String.fromCharCode(this.peek(1));
    if (this.peek(letter === 'u' ? 5 : 1) === END) this.torn();
    const digits = letter === 'u' ? this.decode(this.at + 2, this.at + 6) : '';
    const known = /^[\da-f]{4}$/i.test(digits) ? String.fromCharCode(Number.parseInt(digits, 16)) : ESCAPES[letter];
    if (known === undefined && !lax) this.expected('an escape such as \\n or \\u00e9');
    this.at += known === undefined ? 1 : 2 + digits.length;
    return known ?? '\\';
  }

  private excerpt(): string {
    return this.decode(this.at, Math.min(this.at + 20, this.bytes.length)).split(/[\r\n]/)[0]!;
  }
}

/** Sets a field, even one whose name would otherwise change the object's prototype. */
export function setField(record: Record<string, unknown>, name: string, value: unknown): void {
  // A store to a fixed name is several times faster, and these make up most of a history.
  if (name === 'process') record.process = value;
  else if (name === 'type') record.type = value;
  else if (name === 'f') record.f = value;
  else if (name === 'value') record.value = value;
  else if (name === 'index') record.index = value;
  else if (name === 'time') record.time = value;
  else if (name !== '__proto__') record[name] = value;
  else Object.defineProperty(record, name, { value, enumerable: true, writable: true, configurable: true });
}
