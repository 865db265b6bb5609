/** Postgres for one node of one run. The server is started when the first client logs in. */
import { constants } from 'node:os';
import { InputError } from '../../history/input-error.ts';
import type { Told } from '../../sim/recording/effects.ts';
import { LockstepServer, type Participant, type ServerClock } from '../lockstep/server.ts';
import type { Client, Service } from '../service.ts';
import { Blockers } from './blockers.ts';
import { awaitReady, postgresCommand } from './command.ts';
import type { DataDirectories } from './data-directories.ts';
import { type Database, PostgresSession } from './session.ts';

export interface Setup {
  readonly bin: string;
  readonly settings: readonly (readonly [name: string, value: string])[];
  readonly directories: DataDirectories;
  /** Whether the settings or the schema may end a session that is idle. */
  readonly hasIdleTimeouts: boolean;
}

interface Started {
  readonly folder: string;
  readonly server: LockstepServer;
  readonly blockers: Blockers;
}

interface Backend {
  /** It may have been closed while the backend still runs. */
  readonly session: PostgresSession;
  /** The turn after which its wait was last looked into, and for whom it then waited. */
  turns: number;
  holders?: string;
}

export class Postgres implements Service, Database {
  private readonly setup: Setup;
  private readonly clock: ServerClock;
  private readonly seed: number;
  private readonly sessions = new Set<PostgresSession>();
  private readonly backends = new WeakMap<Participant, Backend>();
  private started: Started | undefined;
  private hasIdleTimeouts: boolean;

  constructor(setup: Setup, clock: ServerClock, seed: number) {
    this.setup = setup;
    this.clock = clock;
    this.seed = seed;
    this.hasIdleTimeouts = setup.hasIdleTimeouts;
  }

  static namesIdleTimeout(text: string): boolean {
    return /(session|transaction)_timeout/i.test(text);
  }

  get server(): LockstepServer {
    this.started ??= this.start();
    return this.started.server;
  }

  get roles(): ReadonlySet<string> {
    return this.setup.directories.template.roles;
  }

  /**
   * Postgres leaves an alarm set after it is no longer needed. That of an idle backend matters only if some timeout may
   * end its session. Otherwise it can wait for the backend's next turn, and costs the run no step.
   */
  get wakeAtMs(): number {
    const times = this.processes.map(({ waitEndsMs, alarmMs, awaitsClient }) =>
      awaitsClient && !this.hasIdleTimeouts ? waitEndsMs : Math.min(waitEndsMs, alarmMs),
    );
    return Math.min(...times);
  }

  get isBusy(): boolean {
    return this.processes.some(({ awaitsClient }) => !awaitsClient);
  }

  private get processes(): Participant[] {
    return [...(this.started?.server.participants.values() ?? [])];
  }

  open(client: Client): PostgresSession {
    const session = new PostgresSession(this, client);
    this.sessions.add(session);
    return session;
  }

  heard(session: PostgresSession, bytes: Buffer): void {
    this.hasIdleTimeouts ||= Postgres.namesIdleTimeout(bytes.toString('latin1'));
    if (session.channel) this.server.process.activity = () => `running ${session.statement} for ${session.client.name}`;
  }

  ended(session: PostgresSession): void {
    this.sessions.delete(session);
  }

  run(): Told[] {
    if (!this.started) return [];
    for (const session of this.sessions) {
      const process = session.channel?.process;
      if (process && !this.backends.has(process)) this.backends.set(process, { session, turns: 0 });
    }
    this.started.server.run();
    return this.processes.flatMap((process) => this.waitOf(process) ?? []);
  }

  /** Every backend is told to end before any runs, so that none gets a lock and commits on its way out. */
  crash(): void {
    for (const session of this.sessions) session.close();
    if (!this.started) return;
    for (const process of this.processes) this.started.server.signal(process, constants.signals.SIGTERM);
    this.started.server.run();
  }

  stop(): void {
    if (!this.started) return;
    const { server, folder } = this.started;
    this.started = undefined;
    server.stop('SIGQUIT');
    this.setup.directories.giveBack(folder);
  }

  private start(): Started {
    const { bin, settings, directories } = this.setup;
    const folder = directories.borrow();
    const server = new LockstepServer(postgresCommand(bin, folder, settings), this.clock, this.seed);
    awaitReady(server.process, folder);
    return { folder, server, blockers: new Blockers(server) };
  }

  /** Says for whom a backend waits, if that is news. The server is asked in every run, so that tracing changes nothing. */
  private waitOf(process: Participant): Told | undefined {
    const backend = this.backends.get(process);
    if (!backend || backend.turns === process.turns) return undefined;
    const { server, blockers } = this.started!;
    const { session, holders: known } = backend;
    const isBlocked = !process.awaitsClient && process.waitEndsMs === Infinity;
    const ids = isBlocked ? blockers.of(process.id) : undefined;
    if (ids?.length === 0) {
      throw new InputError(
        `${session.statement} from ${session.client.name} makes Postgres wait for work in the background, which Squall cannot repeat.`,
      );
    }
    backend.turns = process.turns;
    backend.holders = ids?.join();
    if (!ids || backend.holders === known) return undefined;
    const holders = [...new Set(ids)].map((id) => this.backends.get(server.participants.get(id)!)?.session.client);
    const names = holders.map((holder) => holder?.name ?? 'a prepared transaction');
    const streams = [session.client, ...holders].flatMap((client) => client?.stream ?? []);
    return { text: `${session.client.name} waits for a lock of ${names.join(', ')}`, streams };
  }
}
