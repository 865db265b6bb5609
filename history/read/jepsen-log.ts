import { InputError } from '../input-error.ts';
import { EdnScanner } from './edn.ts';
import { END, Scanner, TornEntry } from './scanner.ts';

/** Process, type and function, after whatever the logger put first. A printed map's `:type :ok` is no operation. */
const OPERATION = /(?:^|\s)(?!:type\s)("[^"\s]*"|:?[\w.-]+)\s+:(invoke|ok|fail|info)\s+:(\S+)/i;
/**
 * The start of an operation's line. A line that starts so but does not parse is damaged, and must not be skipped as
 * ordinary log output.
 */
const BEGINNING = /(?:^|jepsen\.(?:util|print)[\s:-]+)\d+\s+:/;
/** A terminal's colour code, as in a log that was copied from one. */
const COLOUR = /\p{Cc}\[[\d;]{0,20}m/gu;
/** The logger's prefix and the three fields lie within this many characters. */
const LONGEST_HEAD = 1000;

/** Jepsen's log, or its history.txt. Each line gives an operation's fields, or undefined if it is about something else. */
export class LogScanner extends Scanner {
  private readonly edn = new EdnScanner();

  skipSpace(): number {
    return this.skipBlanks();
  }

  value(): unknown {
    const start = this.at;
    this.skipLine();
    const line = this.decode(start, this.at).replace(COLOUR, '');
    const head = line.slice(0, LONGEST_HEAD);
    const match = OPERATION.exec(head);
    const rest = match ? line.slice(match.index + match[0].length).trim() : '';
    if (!match || rest === '') return match || BEGINNING.test(head) ? this.damaged() : undefined;
    const [, process = '', type = '', f] = match;
    const matters = /^(invoke|ok)$/i.test(type);
    const fields = this.valueAndError(rest, matters);
    // Jepsen puts a tab before an error. After a space, this is the rest of a string that lost its quotes.
    const isUnquoted = fields.error && /^[a-z]/i.test(rest) && !/\t| {2}/.test(rest);
    if (isUnquoted && matters && /^\d+$/.test(process)) {
      this.fail('the value is several words without quotes. Check the history.edn of this test instead');
    }
    return { process: process.replaceAll('"', ''), type, f, ...fields };
  }

  private damaged(): never {
    if (this.peek() === END) this.torn();
    this.fail('expected a process, a type (:invoke, :ok, :fail or :info), a function and a value');
  }

  /** A value that no checker reads, such as a nemesis's, is kept as text if it is not EDN. */
  private valueAndError(text: string, matters: boolean): { value: unknown; error?: string } {
    const { edn } = this;
    edn.load(Buffer.from(text), true);
    edn.line = edn.entryLine = this.line;
    try {
      const value = edn.value(1);
      const error = edn.decode(edn.at, edn.bytes.length).trim();
      return error === '' ? { value } : { value, error };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (!matters) return { value: text };
      if (!(error instanceof TornEntry) || this.peek() === END) throw error;
      return this.fail('the line ends in the middle of its value');
    }
  }
}
