/** Redis for one node of one run. The server is started when the first client connects. */
import { LockstepServer, type ServerClock } from '../lockstep/server.ts';
import { theWorkshop } from '../lockstep/workshop.ts';
import type { Client, Service } from '../service.ts';
import { CRON_MS, RedisSession, SOCKET } from './session.ts';

/** A real server expires keys this often by default. */
const EXPIRY_MS = 100;
const FLAGS = Object.entries({
  port: '0',
  unixsocket: SOCKET,
  save: '""',
  appendonly: 'no',
  hz: String(1000 / CRON_MS),
  'dynamic-hz': 'no',
  'jemalloc-bg-thread': 'no',
  loglevel: 'warning',
});

/** The folders of servers that have stopped. Redis writes no file there. */
const freeFolders: string[] = [];

export interface Setup {
  readonly executable: string;
  readonly settings: readonly (readonly [name: string, value: string])[];
  readonly isDurable: boolean;
}

export class Redis implements Service {
  private readonly setup: Setup;
  private readonly clock: ServerClock;
  private readonly sessions = new Set<RedisSession>();
  private seed: number;
  private started: { readonly folder: string; readonly server: LockstepServer } | undefined;

  constructor(setup: Setup, clock: ServerClock, seed: number) {
    this.setup = setup;
    this.clock = clock;
    this.seed = seed;
  }

  get wakeAtMs(): number {
    const nextExpiryMs = (Math.floor(this.clock.uptimeMs / EXPIRY_MS) + 1) * EXPIRY_MS;
    const times = [...this.sessions].map(({ wakeAtMs, watchesExpiry }) =>
      Math.min(wakeAtMs, watchesExpiry ? nextExpiryMs : Infinity),
    );
    return Math.min(...times);
  }

  get isBusy(): boolean {
    return [...this.sessions].some(({ wakeAtMs }) => wakeAtMs < Infinity);
  }

  open(client: Client): RedisSession {
    this.started ??= this.start();
    const session: RedisSession = new RedisSession(this.started.server, this.clock, client, () =>
      this.sessions.delete(session),
    );
    this.sessions.add(session);
    return session;
  }

  run(): never[] {
    this.started?.server.run();
    for (const session of this.sessions) session.noteRun();
    return [];
  }

  /** A real restart also empties the cache of scripts, which clients must be ready for. */
  crash(): void {
    for (const session of this.sessions) session.close();
    if (!this.setup.isDurable) this.stop();
    if (!this.started) return;
    const own = this.open({ name: 'Squall', stream: '', send() {}, end() {} });
    own.receive(Buffer.from('SCRIPT FLUSH SYNC\r\n'));
    this.run();
    own.close();
  }

  stop(): void {
    if (!this.started) return;
    const { server, folder } = this.started;
    this.started = undefined;
    server.stop('SIGKILL');
    freeFolders.push(folder);
  }

  private start(): { folder: string; server: LockstepServer } {
    const { executable, settings } = this.setup;
    const folder = freeFolders.pop() ?? theWorkshop().makeFolder();
    const flags = [...settings, ...FLAGS].flatMap(([name, value]) => [`--${name}`, value || '""']);
    const command = { name: 'Redis', command: [executable, ...flags], folder, forks: false };
    return { folder, server: new LockstepServer(command, this.clock, this.seed++) };
  }
}
