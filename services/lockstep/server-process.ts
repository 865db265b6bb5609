/** A real server's operating-system process: its start, its end, and what to say if it dies or hangs. */
import { readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../../history/input-error.ts';
import { EPOCH_MS } from '../../programs/host/wall-clock.ts';
import { hangLimitMs } from '../../sim/hang-limit.ts';
import { type Child, readable, spawn } from './syscalls.ts';
import { theWorkshop } from './workshop.ts';

/** A server may take this many times as long as a handler, since it is timed by the wall clock. */
const HANG_FACTOR = 6;
/** A thread cannot be stopped during a system call, so no wait is longer than this. */
const LONGEST_POLL_MS = 200;
const LONGEST_STOP_MS = 10_000;
const LOG_LINES = 6;

export interface ServerCommand {
  /** What messages call the server. */
  readonly name: string;
  readonly command: readonly string[];
  /** The folder in which it runs, and which holds its sockets and its log. */
  readonly folder: string;
  /** Whether it forks a process for each client. */
  readonly forks: boolean;
}

export class ServerProcess {
  /** What the server was last asked to do, for the message if it fails. */
  activity: () => string = () => 'starting';
  private readonly name: string;
  private readonly log: string;
  private readonly child: Child;
  private status: number | undefined;

  /** Without `turns`, the path of a socket, the server runs freely, though its clock stands still. */
  constructor({ name, command, folder, forks }: ServerCommand, turns?: string) {
    const { addon, preload, user } = theWorkshop();
    const env = {
      LD_PRELOAD: preload,
      TZ: 'UTC',
      SQUALL_NOW: String(EPOCH_MS),
      ...(user !== undefined && { SQUALL_USER: String(user) }),
      ...(turns && { SQUALL_TURNS: turns }),
      ...(forks && { SQUALL_FORKS: '1' }),
    };
    this.name = name;
    this.log = join(folder, 'log');
    this.child = spawn(addon, { command, folder, env, log: this.log });
  }

  /** Waits until `fd` has something to read, or has ended. */
  awaitInput(fd: number): void {
    this.awaitThat((ready) => ready.includes(fd), [fd], LONGEST_POLL_MS);
  }

  /** Waits until the condition holds, and throws an InputError if the server dies or hangs first. */
  awaitThat(holds: (ready: readonly number[]) => boolean, fds: readonly number[] = [], everyMs = 1): void {
    const limitMs = hangLimitMs() * HANG_FACTOR;
    // The polls are counted, so that time for which this process was suspended is not.
    for (let waitedMs = 0; waitedMs < limitMs; waitedMs += everyMs) {
      const ready = readable(theWorkshop().addon, [...fds, this.child.lifeline], everyMs);
      if (holds(ready)) return;
      if (ready.length > 0) throw this.death();
    }
    this.stop('SIGKILL');
    throw new InputError(
      `${this.name} did not answer for ${limitMs / 1000} s while ${this.activity()}. If it is only slow, raise SQUALL_HANG_SECONDS.`,
    );
  }

  /** The error for a server that has ended, in whole or in part, without being asked to. */
  death(): InputError {
    // A server that has lost one process logs why, and then ends.
    const hasEnded = this.awaitEnd(LONGEST_POLL_MS);
    const status = this.stop('SIGKILL');
    const signal = Object.entries(constants.signals).find(([, number]) => number === (status & 0x7f))?.[0];
    const how = hasEnded ? (signal ? `was ended by ${signal}` : `exited with status ${status >> 8}`) : 'lost a process';
    const log = readFileSync(this.log, 'utf8').trim().split('\n').slice(-LOG_LINES).join(' | ');
    return new InputError(`${this.name} ${how} while ${this.activity()}.${log && ` Its log ends: ${log}`}`);
  }

  /** Sends a signal, waits for all of the server's processes to end, and returns the wait status. */
  stop(signal: NodeJS.Signals): number {
    if (this.status !== undefined) return this.status;
    const { addon } = theWorkshop();
    const { pid, lifeline } = this.child;
    process.kill(pid, signal);
    if (!this.awaitEnd(LONGEST_STOP_MS)) process.kill(pid, 'SIGKILL');
    this.status = addon.reap(pid);
    addon.close(lifeline);
    return this.status;
  }

  private awaitEnd(timeoutMs: number): boolean {
    return this.status !== undefined || readable(theWorkshop().addon, [this.child.lifeline], timeoutMs).length > 0;
  }
}
