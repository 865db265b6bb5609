import { END, HASH, NEWLINE, QUOTE, Scanner, setField } from './scanner.ts';

const code = (character: string): number => character.charCodeAt(0);

const [COMMA, COLON, SEMICOLON, BACKSLASH, UNDERSCORE, OPEN_MAP] = [...',:;\\_{'].map(code);
const DELIMITERS = new Uint8Array(256).map((_, byte) =>
  Number(byte <= 32 || '",;()[]{}'.includes(String.fromCharCode(byte))),
);
const CONSTANTS = new Map<string, unknown>([
  ['nil', null],
  ['true', true],
  ['false', false],
  ['##Inf', Infinity],
  ['##-Inf', -Infinity],
  ['##NaN', NaN],
]);
const CHARACTERS = new Map(
  Object.entries({ newline: '\n', space: ' ', tab: '\t', return: '\r', backspace: '\b', formfeed: '\f' }),
);

/**
 * EDN, and what else Clojure prints, as plain data. Keywords, symbols, characters and ratios become strings, lists
 * become arrays, and a tag or a record's name is dropped. A map is an object if its keys are strings, or else a Map.
 */
export class EdnScanner extends Scanner {
  skipSpace(depth: number): number {
    for (;;) {
      const byte = this.skipBlanks();
      if (byte === COMMA) this.at++;
      else if (byte === SEMICOLON) this.skipLine();
      else if (byte === HASH && this.peek(1) === UNDERSCORE) {
        this.at += 2;
        this.value(this.descend(depth));
      } else return byte;
    }
  }

  /** A `#` that a name follows is a tag. */
  override atComment(): boolean {
    if (this.peek() === HASH) return this.peek(1) <= code(' ') || this.peek(1) === HASH;
    return this.atSlashesOrFence();
  }

  value(depth: number): unknown {
    const byte = this.skipSpace(depth);
    if (byte === COLON) return this.token(1);
    switch (String.fromCharCode(byte)) {
      case '"':
        return this.string(true);
      case '[':
        return this.items(']', depth).slice();
      case '(':
        return this.items(')', depth).slice();
      case '{':
        return this.map(depth);
      case '#':
        return this.dispatch(depth);
      case '^':
        this.at++;
        this.value(this.descend(depth));
        return this.value(this.descend(depth));
      default:
        return byte === BACKSLASH ? this.character() : this.atom();
    }
  }

  private items(closer: string, depth: number): unknown[] {
    const inner = this.descend(depth);
    const items: unknown[] = [];
    this.at++;
    while (this.skipSpace(inner) !== code(closer)) items.push(this.value(inner));
    this.at++;
    return items;
  }

  private map(depth: number, namespace?: string): unknown {
    const items = this.items('}', depth);
    if (items.length % 2 === 1) this.fail('a map has a key without a value');
    const record: Record<string, unknown> = {};
    for (let at = 0; at < items.length; at += 2) {
      const name = items[at];
      if (typeof name !== 'string') return new Map(items.flatMap((key, i) => (i % 2 ? [] : [[key, items[i + 1]]])));
      setField(record, namespace === undefined || name.includes('/') ? name : `${namespace}/${name}`, items[at + 1]);
    }
    return record;
  }

  private dispatch(depth: number): unknown {
    const next = this.peek(1);
    if (next === HASH || next === code("'")) return this.atom();
    this.at++;
    if (next === OPEN_MAP) return new Set(this.items('}', depth));
    if (next === QUOTE) return this.string(true);
    if (next === code('<')) return this.unreadable();
    const tag = this.token(0);
    if (next === COLON && this.skipSpace(this.descend(depth)) === OPEN_MAP) return this.map(depth, tag.slice(1));
    return this.value(this.descend(depth));
  }

  /** How old versions of Clojure print a Java object: `#<Socket 10.0.0.1>`. */
  private unreadable(): string {
    const start = this.at;
    for (let open = 0; this.at === start || open > 0; this.at++) {
      this.skipUntil([code('<'), code('>'), NEWLINE]);
      if (this.peek() === END || this.peek() === NEWLINE) this.expected('the > that closes a #<');
      open += this.peek() === code('<') ? 1 : -1;
    }
    return this.decode(start, this.at);
  }

  private character(): string {
    if (this.peek(1) === END) this.torn();
    if (this.peek(1) === NEWLINE) this.line++;
    const start = this.at + 1;
    this.at += 2;
    this.skipToken();
    const name = this.text(start, this.at);
    if (/^u[\da-fA-F]{4}$/.test(name)) return String.fromCharCode(Number.parseInt(name.slice(1), 16));
    return CHARACTERS.get(name) ?? name;
  }

  private atom(): unknown {
    const start = this.at;
    this.skipToken();
    if (this.at === start) this.expected('a value or the matching closing bracket');
    const small = this.smallInteger(start, this.at);
    if (small !== undefined) return small;
    const word = this.text(start, this.at);
    if (CONSTANTS.has(word)) return CONSTANTS.get(word);
    if (/^[-+]?\d+(N|(\.\d*)?([eE][-+]?\d+)?M?)$/.test(word)) return this.number(word.replace(/[NM]$/, ''));
    return /^0x[\da-f]{1,64}$/i.test(word) ? this.number(String(BigInt(word))) : word;
  }

  private token(prefixLength: number): string {
    this.at += prefixLength;
    const start = this.at;
    this.skipToken();
    return this.text(start, this.at);
  }

  private skipToken(): void {
    for (let byte = this.peek(); byte !== END && !DELIMITERS[byte]; byte = this.peek()) this.at++;
  }

  private skipUntil(stops: readonly number[]): void {
    while (this.peek() !== END && !stops.includes(this.peek())) this.at++;
  }
}
