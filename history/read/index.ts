import { errorCode, InputError } from '../input-error.ts';
import type { History, Operation } from '../operation.ts';
import { EdnScanner } from './edn.ts';
import { Entries, naming } from './entries.ts';
import { LogScanner } from './jepsen-log.ts';
import { JsonScanner } from './json.ts';
import { ReadBudget, type ReadLimits } from './limits.ts';
import { toOperation } from './normalize.ts';
import { Repeats } from './repeats.ts';
import type { Scanner } from './scanner.ts';
import { peek, type Source, utf8Chunks } from './source.ts';
import { type StrayField, StrayFields } from './stray-fields.ts';

export { parseJson } from './entries.ts';
export { HistoryTooLarge } from './limits.ts';

const HEAD_BYTES = 65_536;

export interface HistoryFile {
  /** Identical lines may share one object. */
  readonly history: History;
  /** For each position in the history, the line of the file on which its entry begins, from 1. */
  readonly lines: ArrayLike<number>;
  readonly strayFields?: readonly StrayField[];
}

/**
 * Reads a history in NDJSON, a JSON array, EDN or Jepsen's log lines, told apart by content and perhaps gzipped.
 * Throws an InputError that names the file, the line and the cause.
 */
export function readHistory(source: Source, limits: ReadLimits = {}): Promise<HistoryFile> {
  return naming(source, async () => {
    const history: Operation[] = [];
    let lines = new Uint32Array(1024);
    const budget = new ReadBudget(limits);
    const strays = new StrayFields();
    try {
      const [head, chunks] = await peek(utf8Chunks(source, budget.signal), HEAD_BYTES);
      const text = head.toString('utf8', 0, HEAD_BYTES).trimStart();
      if (text === '' && head.length < HEAD_BYTES) throw new InputError('line 1: the file is empty.');
      const [scanner, brackets] = detectSyntax(text);
      const repeats = new Repeats<Operation>();
      const entries = new Entries(scanner, brackets, (parse, line) => {
        const operation = repeats.read(scanner, () => {
          const entry = parse();
          if (entry === undefined) return undefined;
          const parsed = toOperation(entry, line);
          strays.add(entry, parsed, history.length);
          return parsed;
        });
        if (!operation) return;
        if (history.length === lines.length) lines = doubled(lines);
        lines[history.length] = line;
        history.push(operation);
      });
      await entries.read(checkingEach(chunks, () => budget.check(history.length, scanner.line)));
    } catch (error) {
      throw errorCode(error) === 'ABORT_ERR' ? budget.outOfTime(lines[history.length - 1] ?? 1) : error;
    }
    if (history.length > 0) return { history, lines: lines.subarray(0, history.length), strayFields: strays.found() };
    throw new InputError('line 1: there are no operations here. Give NDJSON, a JSON array, EDN or a Jepsen log.');
  });
}

/** Names a position for a message: its line, or its ordinal too where entries share a line. */
export function placeOf(lines: ArrayLike<number>, at: number): string {
  return sharesLine(lines, at) ? `line ${lines[at]}, entry ${at + 1}` : `line ${lines[at]}`;
}

export function sharesLine(lines: ArrayLike<number>, at: number): boolean {
  return lines[at] === lines[at - 1] || lines[at] === lines[at + 1];
}

/** The scanner for a file that begins with `text`, and the brackets that may wrap its entries. */
function detectSyntax(text: string): [Scanner, string] {
  if (/^\{\s*"/.test(text.replace(/^([[\s]|(#|\/\/|```).*)+/, ''))) return [new JsonScanner(), '[]'];
  const inside = text.replace(/^([[\s]|(#(?=[\s#])|\/\/|```).*)+/, '');
  if (/^(\{\s*("|$)|\]|$)/.test(inside)) return [new JsonScanner(), '[]'];
  return /^([{(;,]|#\S)/.test(inside) ? [new EdnScanner(), '[]()'] : [new LogScanner(), ''];
}

function doubled(lines: Uint32Array): Uint32Array<ArrayBuffer> {
  const longer = new Uint32Array(2 * lines.length);
  longer.set(lines);
  return longer;
}

async function* checkingEach(chunks: AsyncIterable<Buffer>, check: () => void): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) {
    check();
    yield chunk;
  }
}
