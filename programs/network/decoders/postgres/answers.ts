/** Reads what Postgres sends. All that answers one statement is told as one message: its tag, and its rows. */
import type { Json } from '../../../../history/plain-data.ts';
import type { Decoded } from '../../../../sim/api/decoder.ts';
import { plainValue } from '../words.ts';
import { type Fields, groupOf, type Message } from './messages.ts';
import { type Column, isBinaryAt, type Session } from './session.ts';
import { plainDatum } from './values.ts';

type Told = Omit<Decoded<Buffer>, 'length'>;

/** Of a longer result, a trace keeps only so many rows. The tag still counts them all. */
const MOST_ROWS = 200;
/** After one of these, only a ReadyForQuery still belongs to the same answer. */
const ENDING = 'CEIsG';
/** A notification and a notice may come at any time. */
const UNASKED = 'AN';
const ERROR_FIELDS: Readonly<Record<string, string>> = { D: 'DETAIL', H: 'HINT', W: 'CONTEXT' };

export class Answers {
  private readonly session: Session;
  /** The columns of the statement that a simple query is running. */
  private queryColumns: readonly Column[] = [];

  constructor(session: Session) {
    this.session = session;
  }

  read(bytes: Buffer): Decoded<Buffer> | undefined {
    const group = groupOf(bytes, continues);
    if (!group) return undefined;
    const rows: Json[] = [];
    const copied: Buffer[] = [];
    let told: Told | undefined;
    for (const message of group.messages) {
      if (message.type === 'd') copied.push(message.fields.take());
      else if (message.type !== 'D') told = this.take(message) ?? told;
      else if (rows.length < MOST_ROWS) rows.push(this.rowOf(message.fields));
    }
    const body = copied.length > 0 ? Buffer.concat(copied) : rows.length > 1 ? rows : rows[0];
    if (body === undefined) return { length: group.length, ...(told ?? { name: 'ready', isRoutine: true }) };
    return { length: group.length, name: copied.length > 0 ? 'COPY data' : 'rows', ...told, body };
  }

  private take({ type, fields }: Message): Told | undefined {
    const { awaited } = this.session;
    switch (type) {
      case 'R':
        return fields.int32() === 0 ? undefined : { name: 'a request for the password', isRoutine: true };
      case 't':
        if (awaited[0]?.statement) awaited[0].statement.types = fields.list(() => fields.int32());
        return undefined;
      case 'T':
        this.describe(fields.list(() => columnOf(fields)));
        return undefined;
      case 'n':
        this.describe([]);
        return undefined;
      case 'C':
        return this.complete(fields.string());
      case 'I':
        return this.complete('nothing');
      case 's':
        return this.complete('some rows');
      case 'G':
        return { name: 'ready for COPY data' };
      case 'E':
      case 'N':
        return errorOf(fields);
      case 'A':
        fields.int32();
        return { name: `notification on ${fields.string()}:`, body: plainValue(fields.string()) };
      case 'Z':
        // After an error, the server skips all that comes before the next Sync.
        awaited.splice(0, awaited.findIndex(({ kind }) => kind === 'sync' || kind === 'query') + 1);
        return undefined;
      default:
        return undefined;
    }
  }

  private describe(columns: readonly Column[]): void {
    const { awaited } = this.session;
    const statement = awaited[0]?.kind === 'describe' ? awaited.shift()!.statement : undefined;
    if (statement) statement.columns = columns;
    else this.queryColumns = columns;
  }

  private complete(name: string): Told {
    const { awaited } = this.session;
    const request = awaited[0]?.kind === 'execute' ? awaited.shift() : awaited[0];
    return { name, isRoutine: request?.isRoutine };
  }

  /** A row by the names of its columns, or as a list if the client never asked for those. */
  private rowOf(fields: Fields): Json {
    const { statement, formats } = this.session.awaited[0] ?? {};
    const columns = statement ? statement.columns : this.queryColumns;
    const values = fields
      .list(() => fields.value())
      .map((value, at) => {
        const { type = 0, isBinary = false } = columns?.[at] ?? {};
        return plainDatum(value, type, formats ? isBinaryAt(formats, at) : isBinary);
      });
    if (columns?.length !== values.length) return values;
    const names = columns.map(({ name }) => name);
    return Object.fromEntries(
      names.map((name, at) => [names.indexOf(name) < at ? `${name} (${at + 1})` : name, values[at]!]),
    );
  }
}

function continues(last: string, next: string): boolean {
  if (last === 'Z' || UNASKED.includes(next)) return false;
  // The server reports a setting that a statement changed just before it is ready again.
  return (ENDING + UNASKED).includes(last) ? next === 'Z' || next === 'S' : true;
}

function columnOf(fields: Fields): Column {
  const name = fields.string();
  // The table and the position come before the type, and its size and modifier after it.
  const rest = fields.take(18);
  return { name, type: rest.readInt32BE(6), isBinary: rest.readInt16BE(16) === 1 };
}

/** An error or a notice, as `ERROR 40001: could not serialize access`. */
function errorOf(fields: Fields): Told {
  const parts = new Map(fields.strings().map((part) => [part[0]!, part.slice(1)]));
  const name = `${parts.get('V') ?? parts.get('S')} ${parts.get('C')}: ${parts.get('M')}`;
  const more = Object.entries(ERROR_FIELDS).flatMap(([code, label]) =>
    parts.has(code) ? `${label}: ${parts.get(code)}` : [],
  );
  return { name, head: [name, ...more].join('\n') };
}
