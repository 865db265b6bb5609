/**
 * Finds fields that seem to hold what belongs in `value`. Squall ignores fields that it does not know, so a history
 * with its values under another name would be read as nulls, and would mostly pass.
 */
import { isClient, type Operation } from '../operation.ts';

/** A field of a line that has no `value`. */
export interface StrayField {
  readonly name: string;
  readonly value: unknown;
  /** The line's `type` and `f`. */
  readonly kind: string;
  /** The position of the first such line, among those of its type and `f`. */
  readonly at: number;
}

const KNOWN = new Set(['process', 'type', 'f', 'value', 'key', 'index', 'time', 'node', 'error']);
const BOOKKEEPING =
  /^:?(process|type|f|key|index|time|node|error|exception|ts|host|thread|client|worker|(op|request|trace)?[-_]?id|(timestamp|latency|duration|elapsed).*|.*\?)$/i;
const VALUE_LIKE = /^:?(v|val|values|args?|arguments?|in|input|out|output|res|result|ret|return|response|data)$/i;
const MOST_NOTED = 1000;

export class StrayFields {
  private readonly alone = new Map<string, StrayField>();
  /** For each field, the types and `f`s of the lines on which it stands beside `value`. */
  private readonly beside = new Map<string, Set<string>>();

  /** Looks at the entry that became the line at position `at`. */
  add(entry: unknown, line: Operation, at: number): void {
    const fields = entry as Record<string, unknown>;
    for (const name in fields) {
      if (KNOWN.has(name) || !isClient(line) || (line.type !== 'invoke' && line.type !== 'ok')) continue;
      const kind = `${line.type} ${line.f}`;
      if (line.value !== undefined) {
        if (!this.beside.has(name) && this.beside.size < MOST_NOTED) this.beside.set(name, new Set());
        this.beside.get(name)?.add(kind);
      } else if ((fields[name] ?? null) !== null && this.alone.size < MOST_NOTED && !BOOKKEEPING.test(name)) {
        const id = `${kind}\n${name}`;
        if (!this.alone.has(id)) this.alone.set(id, { name, value: fields[name], kind, at });
      }
    }
  }

  /** A field that also stands beside `value` is something else, unless its name says otherwise. */
  found(): StrayField[] {
    return [...this.alone.values()].filter(({ name, kind }) => {
      const kinds = this.beside.get(name);
      return !kinds || (VALUE_LIKE.test(name) && !kinds.has(kind));
    });
  }
}
