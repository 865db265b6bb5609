/** Reads what a client sends to Postgres. The messages that prepare, bind and run a statement are told as one. */
import type { Json } from '../../../../history/plain-data.ts';
import type { Decoded } from '../../../../sim/api/decoder.ts';
import { withoutMiddle } from '../words.ts';
import { type Fields, groupOf, type Message } from './messages.ts';
import { isBinaryAt, type Session, type Statement } from './session.ts';
import { plainDatum } from './values.ts';

type Told = Omit<Decoded<Buffer>, 'length'>;

const LONGEST_SQL = 400;
/** These are Parse, Bind, Describe and Close, which lead up to an Execute. */
const PREPARING = 'PBDC';
/** These are Sync and Flush. */
const ENDING = 'SH';
const QUOTED_OR_BLANK = /('[^']*'|"[^"]*")|(?:\s|--.*)+/g;
/** Drivers ask for the server's version, settings and types before they hand a connection to the program. */
const ASKS_ABOUT_SERVER = /^(show \w+;?$|select version\(\);?$|select .* from (pg_catalog\.)?pg_type\b)/i;
const OPENS_TRANSACTION = /^(begin|start|set)\b/i;

export class Requests {
  private readonly session: Session;
  private isLoggingIn = true;
  private lastSql = '';
  /** The parameters of each portal that has not yet run. */
  private readonly parameters = new Map<string, Json[]>();

  constructor(session: Session) {
    this.session = session;
  }

  read(bytes: Buffer): Decoded<Buffer> | undefined {
    const group = groupOf(bytes, continues);
    if (!group) return undefined;
    const { messages, length } = group;
    if (messages[0]!.type === 'd') {
      return { length, name: 'COPY data', body: Buffer.concat(messages.map(({ fields }) => fields.take())) };
    }
    const told = messages.map((message) => this.take(message)).findLast(Boolean);
    return { length, ...(told ?? { name: 'sync', isRoutine: true }) };
  }

  private take({ type, fields }: Message): Told | undefined {
    const { statements, portals, awaited } = this.session;
    switch (type) {
      case 'Q': {
        const told = this.run(fields.string());
        awaited.push({ kind: 'query', isRoutine: told.isRoutine });
        return told;
      }
      case 'P':
        return this.parse(fields);
      case 'B':
        return this.bind(fields);
      case 'D': {
        const [isStatement, name] = [fields.take(1).toString() === 'S', fields.string()];
        awaited.push({
          kind: 'describe',
          statement: isStatement ? statements.get(name) : portals.get(name)?.statement,
        });
        return undefined;
      }
      case 'E':
        return this.execute(fields.string());
      case 'S':
        awaited.push({ kind: 'sync' });
        return undefined;
      case 'C':
      case 'H':
        return undefined;
      case 'p':
        return { name: 'password', isRoutine: true };
      case 'c':
        return { name: 'COPY done' };
      case 'f':
        return { name: 'COPY failed', body: fields.string() };
      case 'X':
        return { name: 'logout' };
      default:
        return { name: `message ${JSON.stringify(type)}`, body: fields.take() };
    }
  }

  private parse(fields: Fields): Told {
    const [name, sql] = [fields.string(), fields.string()];
    this.session.statements.set(name, { sql, types: fields.list(() => fields.int32()) });
    // The first statement of a transaction takes its snapshot when it is prepared, so that moment may be a cause.
    return { name: `prepare ${lineOf(sql)}`, head: `prepare ${sql}`, isRoutine: !OPENS_TRANSACTION.test(this.lastSql) };
  }

  private bind(fields: Fields): Told {
    const [portal, name] = [fields.string(), fields.string()];
    const statement: Statement = this.session.statements.get(name) ?? { sql: `execute ${name}`, types: [] };
    const given = fields.list(() => fields.int16());
    const values = fields
      .list(() => fields.value())
      .map((value, at) => plainDatum(value, statement.types[at] ?? 0, isBinaryAt(given, at)));
    this.session.portals.set(portal, { statement, formats: fields.list(() => fields.int16()) });
    this.parameters.set(portal, values);
    return { name: `bind ${lineOf(statement.sql)}`, body: values };
  }

  private execute(name: string): Told {
    const [portal, values] = [this.session.portals.get(name), this.parameters.get(name)];
    this.parameters.delete(name);
    const sql = portal?.statement.sql ?? `cursor ${name}`;
    const told = this.run(values ? sql : `more rows of ${sql}`);
    this.session.awaited.push({ kind: 'execute', ...portal, isRoutine: told.isRoutine });
    return values?.length ? { ...told, body: values } : told;
  }

  private run(sql: string): Told {
    this.lastSql = lineOf(sql);
    this.isLoggingIn &&= ASKS_ABOUT_SERVER.test(this.lastSql);
    return { name: this.lastSql || 'an empty statement', head: sql.trim(), isRoutine: this.isLoggingIn };
  }
}

function continues(last: string, next: string): boolean {
  if (PREPARING.includes(last)) return `${PREPARING}E${ENDING}`.includes(next);
  return last === 'd' ? next === 'd' : `E${ENDING}`.includes(last) && ENDING.includes(next);
}

/** A statement on one line, without the comments that would then swallow its rest. */
function lineOf(sql: string): string {
  return withoutMiddle(sql.replace(QUOTED_OR_BLANK, (_, quoted?: string) => quoted ?? ' ').trim(), LONGEST_SQL);
}
