/** One client's connection to Postgres. All but its first message reaches the server as it was sent. */
import { InputError } from '../../history/input-error.ts';
import { bothEnds } from '../../history/plain-data.ts';
import type { Channel, LockstepServer } from '../lockstep/server.ts';
import type { Client, Session } from '../service.ts';
import { OWNER, SOCKET } from './command.ts';
import { GSS_REQUEST, Messages, PROTOCOL_3, parametersOf, SSL_REQUEST, startupMessage } from './wire.ts';

const LONGEST_STARTUP = 10_000;
const LONGEST_STATEMENT = 200;
/** These need a process that does not take turns, or one outside the simulation. */
const UNREPEATABLE =
  /(?:^|;)\s*(CHECKPOINT\s*(?=;|$)|(?:CREATE|DROP)\s+(?:DATABASE|TABLESPACE|SUBSCRIPTION)\b|ALTER\s+SYSTEM\b)/i;
const QUOTED_OR_COMMENT = /'[^']*'|"[^"]*"|--.*|\/\*[\s\S]*?\*\/|\$(\w*)\$[\s\S]*?\$\1\$/g;

/** What a session needs of its service. */
export interface Database {
  readonly server: LockstepServer;
  readonly roles: ReadonlySet<string>;
  /** Is shown all that clients send. */
  heard(session: PostgresSession, bytes: Buffer): void;
  ended(session: PostgresSession): void;
}

export class PostgresSession implements Session {
  readonly client: Client;
  /** There is none until the client has sent its startup message. */
  channel: Channel | undefined;
  private readonly database: Database;
  private readonly messages = new Messages();
  private readonly prepared = new Map<string, string>();
  private sql = '';
  private opening: Buffer = Buffer.alloc(0);

  constructor(database: Database, client: Client) {
    this.database = database;
    this.client = client;
  }

  /** The latest statement, in short. */
  get statement(): string {
    return `"${bothEnds(this.sql.trim().replace(/\s+/g, ' '), LONGEST_STATEMENT)}"`;
  }

  receive(bytes: Buffer): void {
    this.database.heard(this, bytes);
    if (!this.channel) {
      this.opening = Buffer.concat([this.opening, bytes]);
      this.readOpening();
      return;
    }
    for (const { type, body } of this.messages.add(bytes)) this.noteStatement(type, body);
    this.database.server.send(this.channel, bytes);
  }

  close(): void {
    if (this.channel) this.database.server.close(this.channel);
    this.database.ended(this);
  }

  private readOpening(): void {
    const { opening } = this;
    const length = opening.length < 8 ? 8 : opening.readUInt32BE(0);
    if (length < 8 || length > LONGEST_STARTUP) this.end();
    else if (opening.length >= length) {
      const [message, rest] = [opening.subarray(0, length), opening.subarray(length)];
      const code = message.readUInt32BE(4);
      this.opening = Buffer.alloc(0);
      // TLS between nodes passes its bytes unencrypted, so the server need not know of it.
      if (code === SSL_REQUEST || code === GSS_REQUEST) this.client.send(Buffer.from(code === SSL_REQUEST ? 'S' : 'N'));
      else this.connect(code >> 16 === PROTOCOL_3 >> 16 ? this.withKnownNames(code, message) : message);
      if (rest.length > 0) this.receive(rest);
    }
  }

  /** A role that the schema made keeps its privileges. Any other user is the owner, and every database is the one. */
  private withKnownNames(version: number, startup: Buffer): Buffer {
    const parameters = parametersOf(startup).set('database', OWNER);
    const user = Buffer.from(parameters.get('user') ?? '', 'latin1').toString();
    if (parameters.has('replication'))
      throw new InputError(`${this.client.name} asked Postgres for replication, which Squall cannot repeat.`);
    return startupMessage(version, user && this.database.roles.has(user) ? parameters : parameters.set('user', OWNER));
  }

  private connect(startup: Buffer): void {
    const { server } = this.database;
    this.channel = server.connect(SOCKET, { data: (bytes) => this.client.send(bytes), ended: () => this.end() });
    server.send(this.channel, startup);
  }

  private end(): void {
    this.database.ended(this);
    this.client.end();
  }

  private noteStatement(type: string, body: Buffer): void {
    if (type !== 'Q' && type !== 'P' && type !== 'B') return;
    const [first = '', second = ''] = body.toString().split('\0', 2);
    if (type === 'P') this.prepared.set(first, second);
    this.sql = type === 'Q' ? first : type === 'P' ? second : (this.prepared.get(second) ?? '');
    const refused = UNREPEATABLE.exec(this.sql.replace(QUOTED_OR_COMMENT, ' '))?.[1]?.trim();
    if (refused) {
      throw new InputError(
        `${this.client.name} sent Postgres ${this.statement}. Squall cannot repeat ${refused.toUpperCase()}, so leave it out of the test.`,
      );
    }
  }
}
