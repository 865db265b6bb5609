/** Splits a stream of bytes into entries, one for each line of a history, without holding the whole file in memory. */
import { isError } from '../built-in-types.ts';
import { causeOf, errorCode, InputError } from '../input-error.ts';
import { JsonScanner } from './json.ts';
import { END, NEEDS_MORE, type Scanner } from './scanner.ts';
import { nameOf, type Source } from './source.ts';

const LONGEST_ENTRY_MEGABYTES = 16;
const LONGEST_ENTRY_BYTES = LONGEST_ENTRY_MEGABYTES * 2 ** 20;
const COMMA = 44;

/** Reads the entry at the scanner's position, which is on `line`, with the help of `parse`. */
type TakeEntry = (parse: () => unknown, line: number) => void;

/** One JSON value, with integers past 2^53 as bigints. */
export function parseJson(text: string): unknown {
  const scanner = new JsonScanner();
  scanner.load(Buffer.from(text), true);
  const value = scanner.value(0);
  return scanner.skipSpace() === END ? value : scanner.expected('nothing more');
}

/** Runs `work`, and turns any problem with the source into an InputError that names the source. */
export async function naming<Result>(source: Source, work: () => Promise<Result> | Result): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    const name = nameOf(source);
    if (error instanceof InputError) throw new InputError(`${name}: ${error.message}`);
    if (errorCode(error)?.startsWith('Z_')) {
      throw new InputError(`${name}: the gzip data is damaged or cut short (${causeOf(error)}). Fetch the whole file.`);
    }
    if (errorCode(error) === 'EISDIR') {
      throw new InputError(`${name}: it is a folder. Name the history in it, such as a run's history.ndjson.`);
    }
    if (isError(error) && 'syscall' in error) throw new InputError(`${name}: ${causeOf(error)}.`);
    throw error;
  }
}

/** Splits a stream into its entries: the values at the top level, or the items of a list there. */
export class Entries {
  private readonly scanner: Scanner;
  /** The pairs of brackets that may wrap the entries. */
  private readonly brackets: Buffer;
  private readonly take: TakeEntry;
  private list: { closer: number; line: number } | undefined = undefined;

  constructor(scanner: Scanner, brackets: string, take: TakeEntry) {
    this.scanner = scanner;
    this.brackets = Buffer.from(brackets);
    this.take = take;
  }

  async read(chunks: AsyncIterable<Buffer>): Promise<void> {
    let buffer = Buffer.alloc(0);
    let [size, unfinished] = [0, 0];
    for await (const chunk of chunks) {
      if (size + chunk.length > buffer.length) buffer = Buffer.concat([buffer], 2 * (size + chunk.length));
      size += chunk.copy(buffer, size);
      // Waiting for twice the bytes keeps a long entry from being parsed again for every chunk.
      if (size < 2 * unfinished && size <= LONGEST_ENTRY_BYTES) continue;
      size = unfinished = this.parse(buffer.subarray(0, size), false).copy(buffer);
      this.limit(unfinished);
    }
    this.parse(buffer.subarray(0, size), true);
    if (this.list) {
      const cause = `the file ends before the list that opens at line ${this.list.line} is closed`;
      throw new InputError(`line ${this.scanner.entryLine}: ${cause}. Close it, or fetch the whole file.`);
    }
  }

  /** Returns the bytes of the entry that is not all there yet. */
  private parse(bytes: Buffer, final: boolean): Buffer {
    const { scanner } = this;
    scanner.load(bytes, final);
    let { at, line } = scanner;
    try {
      while (this.next()) {
        at = scanner.at;
        line = scanner.line;
      }
    } catch (error) {
      if (error !== NEEDS_MORE) throw error;
      scanner.line = line;
    }
    return bytes.subarray(at);
  }

  /** Takes one entry or mark of punctuation. Returns false at the end of the file. */
  private next(): boolean {
    const { scanner, list } = this;
    const byte = scanner.skipSpace(0);
    if (byte === END) return false;
    scanner.entryLine = scanner.line;
    if (scanner.atComment()) {
      scanner.skipLine();
      return true;
    }
    const closer = list ? undefined : this.closerOf(byte);
    if (closer !== undefined) this.list = { closer, line: scanner.line };
    else if (byte === list?.closer) this.list = undefined;
    else if (byte !== COMMA || !list) {
      this.take(this.parseEntry, scanner.line);
      return true;
    }
    scanner.at++;
    return true;
  }

  private readonly parseEntry = (): unknown => {
    const start = this.scanner.at;
    const value = this.scanner.value(0);
    this.limit(this.scanner.at - start);
    return value;
  };

  private closerOf(byte: number): number | undefined {
    const { brackets } = this;
    for (let at = 0; at < brackets.length; at += 2) if (brackets[at] === byte) return brackets[at + 1];
    return undefined;
  }

  private limit(bytes: number): void {
    if (bytes <= LONGEST_ENTRY_BYTES) return;
    throw new InputError(
      `line ${this.scanner.entryLine}: this entry is longer than the limit of ${LONGEST_ENTRY_MEGABYTES} MB.`,
    );
  }
}
