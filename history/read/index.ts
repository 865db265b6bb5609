import { HEAP_ADVICE, heapIsNearlyFull } from '../heap.ts';
import { InputError } from '../input-error.ts';
import type { History, Operation } from '../operation.ts';
import { EdnScanner } from './edn.ts';
import { Entries, naming } from './entries.ts';
import { LogScanner } from './jepsen-log.ts';
import { JsonScanner } from './json.ts';
import { toOperation } from './normalize.ts';
import { Repeats } from './repeats.ts';
import type { Scanner } from './scanner.ts';
import { peek, type Source, utf8Chunks } from './source.ts';

export { parseJson, readNdjson } from './entries.ts';
export type { Source } from './source.ts';

const HEAD_BYTES = 65_536;
/** An array that grows is copied into one half as long again. */
const GROWTH_BYTES_PER_ENTRY = 12;

export interface HistoryFile {
  /** Identical lines may share one object. */
  readonly history: History;
  /** For each position in the history, the line of the file on which its entry begins, from 1. */
  readonly lines: ArrayLike<number>;
}

/** The history is sound so far, but does not fit in memory. */
export class HistoryTooLarge extends Error {
  override readonly name = 'HistoryTooLarge';
}

/**
 * Reads a history in NDJSON, a JSON array, EDN or Jepsen's log lines, told apart by content and perhaps gzipped.
 * Throws an InputError that names the file, the line and the cause.
 */
export function readHistory(source: Source): Promise<HistoryFile> {
  return naming(source, async () => {
    const history: Operation[] = [];
    let lines = new Uint32Array(1024);
    const [head, chunks] = await peek(utf8Chunks(source), HEAD_BYTES);
    const text = head.toString('utf8', 0, HEAD_BYTES).trimStart();
    const [scanner, brackets] = syntaxOf(text);
    const repeats = new Repeats<Operation>();
    const entries = new Entries(scanner, brackets, (parse, line) => {
      const operation = repeats.read(scanner, () => {
        const entry = parse();
        return entry === undefined ? undefined : toOperation(entry, line);
      });
      if (!operation) return;
      if (history.length === lines.length) lines = doubled(lines);
      lines[history.length] = line;
      history.push(operation);
    });
    await entries.read(whileMemoryLasts(chunks, history, scanner));
    if (history.length > 0) return { history, lines: lines.subarray(0, history.length) };
    if (text === '') throw new InputError('line 1: the file is empty.');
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
function syntaxOf(text: string): [Scanner, string] {
  const inside = text.replace(/^[[\s]+/, '');
  if (/^(\{\s*("|$)|\]|$)/.test(inside)) return [new JsonScanner(), '[]'];
  return /^([{(;,]|#\S)/.test(inside) ? [new EdnScanner(), '[]()'] : [new LogScanner(), ''];
}

function doubled(lines: Uint32Array): Uint32Array<ArrayBuffer> {
  const longer = new Uint32Array(2 * lines.length);
  longer.set(lines);
  return longer;
}

async function* whileMemoryLasts(chunks: AsyncIterable<Buffer>, history: History, scanner: Scanner) {
  for await (const chunk of chunks) {
    if (heapIsNearlyFull(GROWTH_BYTES_PER_ENTRY * history.length)) {
      throw new HistoryTooLarge(`memory ran short at line ${scanner.line}; ${HEAP_ADVICE}`);
    }
    yield chunk;
  }
}
