// The pool's connection to one host process. It starts the process, sends it tasks, and reports when it dies.
import { type ChildProcess, fork } from 'node:child_process';
import { InputError } from '../../history/input-error.ts';
import type { LostRun, Position } from '../../store/soak/lost-run.ts';
import { killHost } from './kill-host.ts';
import type { FromHost, Outcome, Task } from './tasks.ts';

const STDERR_KEPT = 8000;

/** The host process died with a task under way. Whose fault that was is not yet known. */
interface Crash {
  readonly crash: LostRun;
}

interface Waiter {
  readonly resolve: (answer: Outcome | Crash) => void;
  readonly reject: (error: Error) => void;
  stalledAt?: Position;
}

/** One host process, seen from outside. */
export class HostLink {
  alive = true;
  private readonly child: ChildProcess;
  private readonly waiters = new Map<number, Waiter>();
  private sent = 0;
  private stderr = '';

  constructor(threads: number) {
    this.child = fork(new URL('./host-process.js', import.meta.url), [String(threads)], {
      execArgv: process.execArgv.filter((flag) => /^--max[-_]old[-_]space[-_]size=/.test(flag)),
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
      // A separate process group keeps Ctrl-C from killing a program under test, which would look like its own crash.
      detached: process.platform !== 'win32',
    });
    this.child.stderr?.on('data', (chunk) => {
      this.stderr = (this.stderr + chunk).slice(-STDERR_KEPT);
    });
    this.child.on('message', (message: FromHost) => this.receive(message));
    this.child.on('error', (error) => this.rejectAll(new InputError(`Cannot start the workers: ${error.message}.`)));
    this.child.on('exit', () => killHost(this.child.pid!));
    this.child.on('close', (status, signal) => this.died(signal ?? `status ${status}`));
  }

  run(task: Task): Promise<Outcome | Crash> {
    return new Promise((resolve, reject) => {
      const id = this.sent++;
      this.waiters.set(id, { resolve, reject });
      // A failure to send means that the host has died, which `close` reports.
      this.child.send({ id, task }, () => {});
    });
  }

  interrupt(): void {
    this.child.send('interrupt', () => {});
  }

  /** Tasks under way are rejected. */
  close(): void {
    if (this.alive && this.child.pid) killHost(this.child.pid);
    this.rejectAll(new Error('The pool was closed.'));
  }

  private receive(message: FromHost): void {
    const waiter = this.waiters.get(message.id);
    if (!waiter) return;
    if ('stalledAt' in message) {
      waiter.stalledAt = message.stalledAt;
      return;
    }
    this.waiters.delete(message.id);
    if (!('error' in message)) waiter.resolve(message);
    else if (message.error.name === 'InputError') waiter.reject(new InputError(message.error.message));
    else waiter.reject(Object.assign(new Error(), message.error));
  }

  private died(how: string): void {
    const isMemory = /out of memory|invalid (array length|size|table size)/i.test(this.stderr);
    const message = isMemory ? 'ran out of memory' : `ended its process with ${how}`;
    this.alive = false;
    for (const { resolve, stalledAt } of this.waiters.values()) {
      // Running out of memory is slow, so the watchdog has reported where the thread stalled. After any other death,
      // that position may be out of date.
      resolve({ crash: { property: 'exception', message, edges: 0, ...(isMemory && stalledAt) } });
    }
    this.waiters.clear();
  }

  private rejectAll(error: Error): void {
    this.alive = false;
    for (const { reject } of this.waiters.values()) reject(error);
    this.waiters.clear();
  }
}
