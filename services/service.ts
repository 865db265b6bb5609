/** What the node of a service asks of Postgres or Redis. One service lasts for a run, through its node's crashes. */
import type { Told } from '../sim/recording/effects.ts';
import type { ServerClock } from './lockstep/server.ts';

export interface Service {
  /** Opens a session for a client that has connected. */
  open(client: Client): Session;
  /** Lets the server do all that it can at the present time. It returns what a story should say of that. */
  run(): readonly Told[];
  /** The uptime at which the server must next run although nothing has arrived, or Infinity. */
  readonly wakeAtMs: number;
  /** Whether some client waits for the server. */
  readonly isBusy: boolean;
  /** Drops all sessions, and whatever else a crash loses. */
  crash(): void;
  stop(): void;
}

export interface Client {
  /** What a story calls it. */
  readonly name: string;
  /** The name of its connection. */
  readonly stream: string;
  send(bytes: Buffer): void;
  /** Closes the connection, after what was sent. */
  end(): void;
}

export interface Session {
  receive(bytes: Buffer): void;
  /** The client has closed the connection, or is gone. */
  close(): void;
}

/** One kind of server, as it was found on the machine and configured. */
export interface Installation {
  readonly port: number;
  /** Such as `PostgreSQL 15.18`. */
  readonly version: string;
  /** The real paths of the files that every run starts from. */
  readonly files: readonly string[];
  /** `seed` decides the server's random numbers. */
  start(clock: ServerClock, seed: number): Service;
}
