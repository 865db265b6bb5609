/** Postgres for one node of one run. The server is started when the first client logs in. */
import { constants } from 'node:os';
import { namesText } from '../../history/words.ts';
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

export class Postgres implements Service, Database {
  private readonly setup: Setup;
  private readonly clock: ServerClock;
  private readonly seed: number;
  private readonly sessions = new Set<PostgresSession>();
  /** Each backend's client, even after that has gone, and the turn after which its wait was last looked into. */
  private readonly backends = new WeakMap<Participant, { readonly name: string; turns: number; told?: string }>();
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

  run(): string[] {
    if (!this.started) return [];
    for (const { channel, client } of this.sessions) {
      if (channel && !this.backends.has(channel.process))
        this.backends.set(channel.process, { name: client.name, turns: 0 });
    }
    this.started.server.run();
    return this.processes.flatMap((process) => this.waitText(process) ?? []);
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
  private waitText(process: Participant): string | undefined {
    const backend = this.backends.get(process);
    if (!backend || backend.turns === process.turns) return undefined;
    const { server, blockers } = this.started!;
    const { told } = backend;
    const isBlocked = !process.awaitsClient && process.waitEndsMs === Infinity;
    const holders = (isBlocked ? blockers.of(process.id) : []).map((id) => server.participants.get(id));
    const names = holders.map((holder) => (holder && this.backends.get(holder)?.name) ?? 'a prepared transaction');
    backend.turns = process.turns;
    backend.told =
      names.length > 0 ? `${backend.name} waits for a lock of ${namesText([...new Set(names)])}` : undefined;
    return backend.told === told ? undefined : backend.told;
  }
}
