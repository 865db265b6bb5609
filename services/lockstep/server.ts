/**
 * Runs a real server in lockstep with the simulator. Each of its processes sleeps until it is granted a turn, and then
 * runs alone until it would wait again (see preload.c). Turns are granted in a fixed order, so the same bytes at the
 * same times always give the same answers.
 */
import { rmSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import { type ServerCommand, ServerProcess } from './server-process.ts';
import { checked, readable } from './syscalls.ts';
import { theWorkshop } from './workshop.ts';

/** These are as in preload.c. */
const FIRST_ID = 5_000_000;
const [SIGNALS, EXITS] = [1, 2];
const NEVER = -1;
/** A process that has written this much in one turn may be waiting for room to write more. */
const MUCH_OUTPUT = 2048;

const report = new Float64Array(6);
const input = Buffer.allocUnsafeSlow(64 * 1024);

/** The time as a server sees it. Timeouts are measured in `uptimeMs`, which never goes back. */
export interface ServerClock {
  readonly wallMs: number;
  readonly uptimeMs: number;
}

/** A process that takes turns, and what it waited for at the end of its last. */
export class Participant {
  readonly id: number;
  readonly gate: number;
  turns = 0;
  /** When its wait times out, and when its alarm signal is due. Each is Infinity if there is none. */
  waitEndsMs = Infinity;
  alarmMs = Infinity;
  awaitsClient = false;
  /** The signals that it gets with its next turn, one to a bit. */
  signals = 0;

  constructor(id: number, gate: number) {
    this.id = id;
    this.gate = gate;
  }
}

export interface ChannelEvents {
  data(bytes: Buffer): void;
  /** The server has closed the connection. */
  ended(): void;
}

/** One connection to the server. */
export interface Channel {
  readonly fd: number;
  /** The process that serves it. */
  readonly process: Participant;
  readonly events: ChannelEvents;
  unsent: Buffer;
}

export class LockstepServer {
  readonly process: ServerProcess;
  /** The processes by their ids, oldest first. */
  readonly participants = new Map<number, Participant>();
  private readonly addon = theWorkshop().addon;
  private readonly command: ServerCommand;
  private readonly clock: ServerClock;
  private readonly seed: number;
  private readonly listener: number;
  private readonly channels = new Set<Channel>();
  /** The processes that have reason to run, in the order in which they got it. */
  private readonly runnable = new Set<Participant>();
  private wallUs = 0;
  private joined = 0;

  constructor(command: ServerCommand, clock: ServerClock, seed: number) {
    const turns = join(command.folder, 'turns');
    rmSync(turns, { force: true });
    this.command = command;
    this.clock = clock;
    this.seed = seed;
    this.listener = checked(this.addon.listen(Buffer.from(turns)), `listen at ${turns}`);
    theWorkshop().handOver(turns);
    this.process = new ServerProcess(command, turns);
    if (command.forks) return;
    this.admit(FIRST_ID);
    this.run();
  }

  /** `socket` is the name of the server's socket in its folder. */
  connect(socket: string, events: ChannelEvents): Channel {
    const fd = this.addon.connect(Buffer.from(join(this.command.folder, socket)));
    if (fd < 0) throw this.process.death();
    const process = this.command.forks ? this.admit(FIRST_ID + ++this.joined) : this.participants.get(FIRST_ID)!;
    const channel = { fd, process, events, unsent: Buffer.alloc(0) };
    this.channels.add(channel);
    this.runnable.add(process);
    return channel;
  }

  send(channel: Channel, bytes: Buffer): void {
    if (!this.channels.has(channel)) return;
    channel.unsent = channel.unsent.length > 0 ? Buffer.concat([channel.unsent, bytes]) : bytes;
    this.flush(channel);
  }

  close(channel: Channel): void {
    if (!this.channels.delete(channel)) return;
    this.addon.close(channel.fd);
    this.runnable.add(channel.process);
  }

  signal(process: Participant, signal: number): void {
    process.signals |= 1 << signal;
    this.runnable.add(process);
  }

  /** Gives a turn to each process whose time has come, and goes on until none has reason to run. */
  run(): void {
    const dueMs = ({ waitEndsMs, alarmMs }: Participant): number => Math.min(waitEndsMs, alarmMs);
    const due = [...this.participants.values()].filter((process) => dueMs(process) <= this.clock.uptimeMs);
    for (const process of due.sort((a, b) => dueMs(a) - dueMs(b))) this.runnable.add(process);
    for (const process of this.runnable) {
      this.runnable.delete(process);
      if (this.participants.has(process.id)) this.grantTurn(process);
    }
  }

  stop(signal: NodeJS.Signals): void {
    this.process.stop(signal);
    const gates = [...this.participants.values()].map(({ gate }) => gate);
    for (const fd of [this.listener, ...gates, ...[...this.channels].map(({ fd }) => fd)]) this.addon.close(fd);
    this.participants.clear();
    this.channels.clear();
  }

  private admit(id: number): Participant {
    this.process.awaitInput(this.listener);
    const process = new Participant(id, checked(this.addon.accept(this.listener), 'accept a process of the server'));
    this.participants.set(id, process);
    this.runnable.add(process);
    return process;
  }

  private grantTurn(process: Participant): void {
    const { wallMs, uptimeMs } = this.clock;
    // As on a real machine, two transactions seldom begin in the same microsecond.
    const isSameMs = Math.floor(this.wallUs / 1000) === Math.floor(wallMs);
    this.wallUs = isSameMs ? Math.min(this.wallUs + 1, Math.floor(wallMs) * 1000 + 999) : Math.floor(wallMs) * 1000;
    this.addon.write(process.gate, Float64Array.of(this.wallUs, uptimeMs, process.signals >>> 0, this.seed));
    process.signals = 0;
    process.turns++;
    const hasExited = this.awaitEndOfTurn(process);
    const own = [...this.channels].filter((channel) => channel.process === process);
    const ready = readable(
      this.addon,
      own.map(({ fd }) => fd),
      0,
    );
    for (const channel of own) {
      if (ready.includes(channel.fd)) this.drain(channel);
      if (hasExited) this.end(channel);
      else if (channel.unsent.length > 0 && this.channels.has(channel)) this.flush(channel);
    }
    if (!hasExited) return;
    this.participants.delete(process.id);
    this.addon.close(process.gate);
    if (!this.command.forks) throw this.process.death();
  }

  /** Returns whether the process has exited. */
  private awaitEndOfTurn(process: Participant): boolean {
    for (;;) {
      this.process.awaitInput(process.gate);
      if (this.addon.read(process.gate, report) !== report.byteLength) throw this.process.death();
      const [kind, waitEndsMs, alarmMs, awaitsClient, target, signal] = report;
      if (kind === EXITS) return true;
      if (kind !== SIGNALS) {
        process.waitEndsMs = waitEndsMs === NEVER ? Infinity : waitEndsMs!;
        process.alarmMs = alarmMs === NEVER ? Infinity : alarmMs!;
        process.awaitsClient = awaitsClient === 1;
        return false;
      }
      const receiver = this.participants.get(target!);
      if (receiver) this.signal(receiver, signal!);
    }
  }

  private drain(channel: Channel): void {
    const chunks: Buffer[] = [];
    let size = this.addon.read(channel.fd, input);
    for (; size > 0; size = this.addon.read(channel.fd, input)) chunks.push(Buffer.from(input.subarray(0, size)));
    const bytes = Buffer.concat(chunks);
    if (bytes.length >= MUCH_OUTPUT) this.runnable.add(channel.process);
    if (bytes.length > 0) channel.events.data(bytes);
    if (size !== -constants.errno.EAGAIN) this.end(channel);
  }

  private flush(channel: Channel): void {
    const size = this.addon.write(channel.fd, channel.unsent);
    if (size <= 0) return;
    channel.unsent = channel.unsent.subarray(size);
    this.runnable.add(channel.process);
  }

  private end(channel: Channel): void {
    if (!this.channels.has(channel)) return;
    this.close(channel);
    channel.events.ended();
  }
}
