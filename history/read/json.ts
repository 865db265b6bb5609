import { END, HASH, QUOTE, Scanner, setField } from './scanner.ts';

const COMMA = 44;
const COLON = 58;
const OPEN_LIST = 91;
const CLOSE_LIST = 93;
const OPEN_OBJECT = 123;
const CLOSE_OBJECT = 125;
const NUMBER = /^-?\d+(\.\d+)?([eE][-+]?\d+)?$/;

/** JSON, but unlike JSON.parse it counts lines, limits nesting and keeps big integers exact. */
export class JsonScanner extends Scanner {
  skipSpace(): number {
    const byte = this.peek();
    return byte > 32 && byte < 128 ? byte : this.skipBlanks();
  }

  override atComment(): boolean {
    return this.peek() === HASH || this.atSlashesOrFence();
  }

  value(depth: number): unknown {
    const byte = this.skipSpace();
    if (byte === QUOTE) return this.string(false);
    if (byte === OPEN_OBJECT) return this.object(this.descend(depth));
    return byte === OPEN_LIST ? this.list(this.descend(depth)) : this.word();
  }

  private object(depth: number): Record<string, unknown> {
    const record: Record<string, unknown> = {};
    if (this.isEmpty(CLOSE_OBJECT)) return record;
    do {
      if (this.skipSpace() !== QUOTE) this.expected('a field name in double quotes');
      const name = this.string(false);
      if (this.skipSpace() !== COLON) this.expected('a colon');
      this.at++;
      setField(record, name, this.value(depth));
    } while (this.goesOn(CLOSE_OBJECT));
    return record;
  }

  private list(depth: number): unknown[] {
    if (this.isEmpty(CLOSE_LIST)) return [];
    // An array that has grown keeps spare room, which millions of short lists cannot afford.
    const first = this.value(depth);
    if (!this.goesOn(CLOSE_LIST)) return [first];
    const second = this.value(depth);
    if (!this.goesOn(CLOSE_LIST)) return [first, second];
    const third = this.value(depth);
    if (!this.goesOn(CLOSE_LIST)) return [first, second, third];
    const fourth = this.value(depth);
    if (!this.goesOn(CLOSE_LIST)) return [first, second, third, fourth];
    const items = [first, second, third, fourth];
    do items.push(this.value(depth));
    while (this.goesOn(CLOSE_LIST));
    return items.slice();
  }

  private isEmpty(closer: number): boolean {
    this.at++;
    if (this.skipSpace() !== closer) return false;
    this.at++;
    return true;
  }

  private goesOn(closer: number): boolean {
    const byte = this.skipSpace();
    if (byte !== COMMA && byte !== closer) this.expected(`a comma or ${String.fromCharCode(closer)}`);
    this.at++;
    return byte === COMMA;
  }

  private word(): unknown {
    const start = this.at;
    while (isInWord(this.peek())) this.at++;
    const small = this.smallInteger(start, this.at);
    if (small !== undefined) return small;
    const word = this.text(start, this.at);
    if (word === 'null') return null;
    if (word === 'true' || word === 'false') return word === 'true';
    if (NUMBER.test(word)) return this.number(word);
    if (this.peek() !== END) this.at = start;
    return this.expected('a JSON value');
  }
}

function isInWord(byte: number): boolean {
  const letter = byte | 32;
  return (byte >= 48 && byte <= 57) || (letter >= 97 && letter <= 122) || byte === 45 || byte === 46 || byte === 43;
}
