import { format } from 'node:util';
import { copy } from '../../history/plain-data.ts';
import type { Message } from '../../sim/api/actor.ts';
import type { HostContext } from '../../sim/api/host-context.ts';
import type { Exit } from '../../sim/api/hosting.ts';
import { breachOfAlways } from '../../sim/cluster/assertion.ts';
import { Random } from '../../sim/random.ts';
import type { Guest, Host, ProcessHost, Result } from '../guest/runtime/host.ts';
import { PooledContext } from './context-pool.ts';
import type { Device } from './device.ts';
import { failedAlways, type ProgramError, programError, uncaught } from './errors.ts';
import { Excuses } from './excuses.ts';
import { loaderHost } from './files.ts';
import type { Program } from './program.ts';
import { refusal } from './refusals.ts';
import { runtimeHost } from './runtime.ts';
import { currentStack, ownFrames } from './stacks.ts';
import { StderrLog } from './stderr-log.ts';
import { TimerLists } from './timer-lists.ts';
import { wallMs } from './wall-clock.ts';

const FIRST_PID = 1000;
/** A chain of `setImmediate` goes on a millisecond later after this many links, so that polling lets time pass. */
const IMMEDIATE_ROUNDS = 16;

/** How a program is started. */
export interface Launch {
  readonly program: Program;
  readonly args: readonly string[];
  readonly env: Readonly<Record<string, string>>;
  /** Whether a supervisor starts the program again, so that no exit or uncaught error of its own ends the run. */
  readonly restarts?: boolean;
  /** Receives standard output and error, in place of `stderr`. It is `false` if nobody reads them. */
  readonly log?: ((text: string) => void) | false;
}

/** One run of a program, from its start to its end, in a context of its own. */
export class HostedProcess {
  readonly stderr = new StderrLog();
  readonly timers: TimerLists;
  readonly excuses: Excuses;
  readonly devices: readonly Device[];
  readonly context: HostContext;
  readonly program: Program;
  private readonly onLine: (line: string) => void;
  private readonly vm: PooledContext;
  private readonly guest: Guest;
  hasExited = false;
  /** How the program exited, if that did not end the run. */
  ending: Exit | undefined;
  private readonly restarts: boolean;
  private hasHadSigterm = false;
  private dyingOf: ProgramError | undefined;
  private isObserved = false;
  private stdout = '';
  private random: Random | undefined;
  private cancelWakeUp: (() => void) | undefined;
  /** The error that ends the run. It is kept here as well as thrown, since the program may catch it. */
  private fatalError: Error | undefined;

  /** `onLine` gets each line of standard output. */
  constructor(
    launch: Launch,
    context: HostContext,
    onLine: (line: string) => void,
    devices: readonly ((process: HostedProcess) => Device)[] = [],
  ) {
    this.context = context;
    this.program = launch.program;
    this.onLine = onLine;
    this.restarts = launch.restarts === true;
    context.process = this;
    this.excuses = new Excuses(this.program);
    this.timers = new TimerLists(context.now(), this.program.kind);
    this.devices = devices.map((create) => create(this));
    this.vm = PooledContext.take(this.program);
    this.guest = this.vm.guest;
    this.guest.connect(Object.assign(this.createHost(launch), ...this.devices.map(({ host }) => host)));
  }

  /** Gives up the context, after a crash or at the end of the run. The process must not be used again. */
  release(): void {
    this.hasExited = true;
    this.vm.release();
  }

  /** What was printed after the last newline. */
  get unfinishedLine(): string {
    return this.stdout;
  }

  get isLoaded(): boolean {
    return this.guest.isLoaded();
  }

  /** Code that waits at an `await` may still run after an exit or a fatal error. Nothing that it does then may get out. */
  get isAlive(): boolean {
    return !this.fatalError && !this.hasExited;
  }

  /** Ends the run once this step's code has returned. */
  fail(error: Error): void {
    if (!this.isAlive) return;
    this.fatalError = error;
    this.guest.halt(error);
  }

  throwIfFailed(): void {
    if (this.fatalError) throw this.fatalError;
  }

  exports(name: string): boolean {
    return this.guest.exported(name) !== undefined;
  }

  /** Brings the process up to the node's clock. Each of the simulator's steps must start with this. */
  beginStep(): void {
    this.timers.advance(this.context.now());
    this.stderr.beginStep();
    this.random = undefined;
  }

  start(): void {
    this.run(() => this.guest.start(this.program.virtualPath));
  }

  input(chunk: string): void {
    this.run(() => this.guest.input(chunk));
  }

  receive(message: Message, from: string): void {
    this.run(() => {
      for (const device of this.devices) device.receive?.(message, from);
    });
  }

  terminate(): void {
    this.hasHadSigterm = true;
    this.run(() => this.isAlive && this.guest.signal('SIGTERM'));
  }

  /** Stops the program in the middle of a step. Its node sees to the rest. */
  kill(): void {
    this.hasExited = true;
    this.guest.halt(programError('was killed'));
  }

  /** What keeps the process alive, in words. */
  get holds(): string[] {
    return [...this.guest.holds(), ...this.devices.flatMap((device) => device.holds?.() ?? [])];
  }

  /** Runs a callback of the program, then its ticks and promise jobs. Devices call it from `receive` and `fire`. */
  turn(callback: () => void): void {
    if (this.isAlive) this.guest.turn(callback);
  }

  /** Calls a function that the program exports, once the program has loaded. */
  call(name: string, argument: unknown, done: (result: Result) => void): void {
    this.run(() => this.guest.turn(() => this.guest.callExport(name, JSON.stringify(argument), done)));
  }

  /** Calls an export between steps. That is no step, so it takes no draw and leaves no fact. */
  observe(name: string): unknown {
    this.isObserved = true;
    try {
      return this.vm.enter(() => this.guest.exported(name)?.());
    } finally {
      this.isObserved = false;
    }
  }

  fire(name: string): void {
    const own = this.devices.find(({ timer }) => timer?.name === name)?.timer;
    this.run(own ? own.fire : () => this.runDueTimers(name));
  }

  private runDueTimers(name: string): void {
    this.timers.fired(name);
    for (let due = this.timers.takeDue(); due && this.isAlive; due = this.timers.takeDue()) this.guest.turn(due);
  }

  private run(turns: () => void): void {
    const wasAlive = this.isAlive;
    this.vm.enter(() => {
      turns();
      let rounds = 0;
      while (rounds < IMMEDIATE_ROUNDS && this.isAlive && this.goRound()) rounds++;
      this.cancelWakeUp?.();
      this.cancelWakeUp = rounds === IMMEDIATE_ROUNDS ? this.timers.add(1, () => {}) : undefined;
    });
    // Code that was waiting at an `await` may have opened something since the exit.
    if (wasAlive && this.hasExited) this.closeAll();
    if (this.stdout !== '') this.passLines();
    this.throwIfFailed();
    this.excuses.tell();
    for (const device of this.devices) device.endStep?.();
    this.timers.arm(this.context);
    for (const { timer } of this.devices) timer?.arm();
  }

  /** Runs the immediates, or ends a process that has run out of work. Returns whether there is more to do in this step. */
  private goRound(): boolean {
    if (!this.isDrained()) return this.guest.runImmediates() || (this.isAlive && this.isDrained() && this.drain());
    return this.drain();
  }

  /** Whether a real process would now end. One that exports `request` waits for the next, until it sets a status or gets SIGTERM. */
  private isDrained(): boolean {
    if (this.program.kind === 'stdio' || this.isBusy()) return false;
    // A test's adapter is kept alive by whatever calls it, so while it loads even a timer without a ref may fire.
    if (this.hasHadSigterm) return true;
    if (!this.isLoaded) return this.timers.isEmpty && !this.guest.hasImmediates();
    return this.guest.exitStatus() !== 0 || !this.exports('request');
  }

  private isBusy(): boolean {
    return this.guest.isBusy() || this.devices.some((device) => device.isBusy?.());
  }

  /** Returns whether a listener of `beforeExit` has found more work. */
  private drain(): boolean {
    this.guest.beforeExit();
    if (!this.isAlive || !this.isDrained()) return this.isAlive;
    if (!this.isLoaded) {
      const cause = 'a top-level await waits for something that can no longer happen';
      this.exit(13, `never finished loading: ${cause}. Node exits with status 13`);
      return false;
    }
    const status = this.guest.finish();
    const how = status === 0 ? 'status 0' : `its process.exitCode of ${status}`;
    this.exit(status, `had nothing left to do, and so exited with ${how}`);
    return false;
  }

  private passLines(): void {
    const lines = this.stdout.split('\n');
    this.stdout = lines.pop()!;
    for (const line of lines) if (line.trim() !== '') this.onLine(line);
  }

  /**
   * Each step takes one draw from the simulator, and seeds its own random numbers with it. That keeps a schedule short,
   * and a step gets the same numbers when the shrinker deletes other steps.
   */
  private draw(): number {
    if (this.isObserved) return 0.5;
    this.random ??= new Random(this.context.random(2 ** 32));
    return this.random.fraction();
  }

  /** Ends the process, and returns what to throw through its code. Where a supervisor does not judge it, any status but 0 ends the run. */
  private exit(status: number | string, words: string, stack?: string): Error {
    const error = programError(words, stack);
    const excuse = status !== 0 && stack && !this.isLoaded ? this.excuses.explainExit(stack) : undefined;
    const isTolerated = this.program.kind === 'server' && (status === 0 || this.restarts || this.hasHadSigterm);
    if (excuse || !isTolerated) this.fail(excuse ?? error);
    else this.end(error, status === 0 || (this.hasHadSigterm && (status === 143 || status === 'SIGTERM')));
    return error;
  }

  /** Squall's own refusals end the run even under a supervisor. */
  private uncaught(thrown: unknown, origin: string): void {
    const error = this.excuses.explain(thrown, !this.isLoaded) ?? uncaught(this.program, thrown, origin);
    if (!this.restarts || !('words' in error)) this.fail(error);
    else {
      this.dyingOf ??= error;
      this.guest.finishAfterError();
      this.end(error, false);
    }
  }

  private end(error: ProgramError, isClean: boolean): void {
    if (!this.isAlive) return;
    // A listener of `exit` may exit or throw, which must not hide the error that it was told of.
    const { words, place, stack } = this.dyingOf ?? error;
    this.hasExited = true;
    this.ending = { isClean: isClean && !this.dyingOf, words, place, stack };
    this.guest.halt(error);
    this.closeAll();
  }

  private closeAll(): void {
    this.timers.clear();
    for (const device of this.devices) device.close?.();
  }

  private createHost({ program, args, env, log }: Launch): Host {
    const end = (error: Error): never => {
      this.fail(error);
      throw error;
    };
    const isHeard = (): boolean => this.isAlive && !this.isObserved;
    const here = (): string => currentStack(program);
    const own: ProcessHost = {
      pid: FIRST_PID + this.context.index,
      argv: ['node', program.virtualPath, ...args],
      env,
      wallMs: () => wallMs(this.context),
      uptimeMs: () => this.timers.uptimeMs,
      random: () => this.draw(),
      setTimer: (delayMs, callback, purpose, repeats) => this.timers.add(delayMs, callback, purpose, repeats),
      print: (text) => {
        if (!isHeard()) return;
        this.stdout += text;
        if (log) log(text.replace(/\n$/, ''));
      },
      log: (values) => {
        if (!isHeard() || !(log ?? this.stderr.isRead)) return;
        const text = ownFrames(program, format(...values));
        if (log) log(text);
        else this.stderr.write(text);
      },
      uncaught: (error, origin) => {
        if (this.isAlive) this.uncaught(error, origin);
      },
      record: (f, value) => {
        if (isHeard()) this.context.record(String(f), copy(value));
      },
      sometimes: (mark) => {
        if (isHeard()) this.context.sometimes(String(mark));
      },
      always: (condition, message) => {
        const breach = breachOfAlways(condition, message);
        if (breach && this.isAlive) end(failedAlways(program, breach));
      },
      exit: (status) => {
        const isSigterm = status === 'SIGTERM' && this.hasHadSigterm;
        throw this.exit(status, isSigterm ? 'died of the signal' : `exited with status ${status}`, here());
      },
      refuse: (what, advice) => end(refusal(program, what, advice, here())),
    };
    // Spreading them into one literal takes far longer.
    return Object.assign(
      {},
      this.vm.idleHost,
      runtimeHost(program),
      loaderHost(program, this.vm.context, this.excuses),
      own,
    );
  }
}
