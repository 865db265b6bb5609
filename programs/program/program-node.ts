import { stripVTControlCharacters, types } from 'node:util';
import { causeOf, InputError } from '../../history/input-error.ts';
import { copy, isRecord, show } from '../../history/plain-data.ts';
import type { Message, Outcome, Request } from '../../sim/api/actor.ts';
import type { HostContext } from '../../sim/api/host-context.ts';
import { type Absence, type Backlog, type Exit, exitText } from '../../sim/api/hosting.ts';
import { diskDevice } from '../disk/device.ts';
import type { Result } from '../guest/runtime/host.ts';
import { HostedProcess, type Launch } from '../host/hosted-process.ts';
import { networkDevice } from '../network/device.ts';
import { errorText, thrownOf } from './request-errors.ts';

const DEVICES = [networkDevice, diskDevice];
const OUTCOMES: readonly unknown[] = ['ok', 'fail', 'info'];

/** One node that runs an ordinary program, from one start to the next. */
export class ProgramNode {
  private readonly node: HostContext;
  private readonly process: HostedProcess;
  /** The requests that the program has not answered, by their ids. */
  private readonly pending = new Map<number, Backlog['calls'][number]>();
  /** Gives the program's snapshot as of its last step, or throws why there is none. */
  private taken: () => unknown = () => undefined;
  /** Whether a request found that the program had exited. */
  private hasRefused = false;
  private wasAsked = false;

  constructor(launch: Launch, node: HostContext, onOutput?: (line: string) => void) {
    const log = (text: string): void => node.log(stripVTControlCharacters(text));
    const own = { ...launch, log: node.cluster.isTracing ? log : false } as const;
    this.node = node;
    this.process = new HostedProcess(own, node, (line) => onOutput?.(line), DEVICES);
    this.step(() => this.process.start());
  }

  get isUp(): boolean {
    return this.process.isLoaded && !this.process.hasExited;
  }

  get absence(): Absence | undefined {
    if (this.isUp) return undefined;
    const words = this.exit ? exitText(this.exit) : 'never finished loading: a top-level await had not settled';
    return { words, wasAsked: this.hasRefused || this.pending.size > 0 };
  }

  get exit(): Exit | undefined {
    return this.process.ending;
  }

  get hasServed(): boolean {
    return this.wasAsked || this.process.devices.some((device) => device.hasServed?.());
  }

  get holds(): string[] {
    return this.process.holds;
  }

  get backlog(): Backlog {
    const { timers, devices } = this.process;
    const busy = devices.filter((device) => device.isBusy?.());
    const hasJobs = busy.some(({ timer }) => timer);
    // With no port or connection in use, the runtime's timers only close the idle connections of a pool.
    const hasTimers = busy.length > 0 ? !timers.isEmpty : timers.hasOwn;
    return {
      calls: [...this.pending.values()],
      waitsFor: hasJobs || hasTimers ? 'own' : busy.length > 0 ? 'peers' : 'nothing',
      hasPlans: hasJobs || timers.hasOneOff,
      usesDevices: busy.length > 0,
    };
  }

  receive(message: Message, from: string): void {
    this.step(() => this.process.receive(message, from));
  }

  terminate(): void {
    this.step(() => this.process.terminate());
  }

  stop(): void {
    this.process.release();
  }

  fire(name: string): void {
    this.step(() => this.process.fire(name));
  }

  ask({ id, ...request }: Request): void {
    if (this.process.hasExited) {
      if (this.process.isLoaded && !this.process.exports('request')) throw this.unasked(request.f);
      this.hasRefused = true;
      this.node.reply(id, 'fail', undefined, 'the program has exited');
      return;
    }
    this.wasAsked ||= this.process.isLoaded;
    this.pending.set(id, { id, f: request.f, step: this.node.cluster.steps });
    const done = (result: Result): void => {
      try {
        this.answer(id, request.f, result);
      } catch (error) {
        // This runs in a promise job of the program, where an error would pass for a rejection of its own.
        const what = `answered ${request.f} with something that is not plain data: ${causeOf(error)}`;
        this.process.fail(new InputError(`The "request" of ${this.process.program.path} ${what}.`));
      }
    };
    this.step(() => this.process.call('request', request, done));
  }

  /** What the program's own `snapshot` gives, as plain data of this realm. */
  snapshot(): unknown {
    return this.taken();
  }

  /** What a trace shows of the node. */
  traced(): object {
    const own = this.isUp ? this.snapshot() : undefined;
    const fields = own === undefined || own?.constructor === Object ? own : { state: own };
    return { ...(fields as object | undefined), ...(this.process.hasExited && { exited: true }) };
  }

  private step(action: () => void): void {
    this.process.beginStep();
    action();
    if (this.isUp) this.taken = this.takeSnapshot();
    this.process.throwIfFailed();
    if (!this.process.hasExited) return;
    for (const id of this.pending.keys()) this.node.reply(id, 'info', undefined, 'the program exited');
    this.pending.clear();
  }

  private answer(id: number, f: string, result: Result): void {
    const { node, process } = this;
    if (!process.isAlive) return;
    this.pending.delete(id);
    const { path } = process.program;
    const excuse = result !== 'missing' && 'error' in result && process.excuses.explain(result.error, false);
    if (excuse) process.fail(excuse);
    else if (result === 'missing') process.fail(this.unasked(f));
    else if ('error' in result) {
      const text = errorText(result.error);
      node.reply(id, 'info', undefined, text);
      if (!node.dying) node.cluster.calls.noteThrown(thrownOf(process.program, result.error, text, node.cluster.steps));
    } else if (!isRecord(result.value) || !OUTCOMES.includes(result.value.type)) {
      const wanted = "{ type: 'ok', 'fail' or 'info', value }";
      process.fail(
        new InputError(`The "request" of ${path} answered ${f} with ${show(result.value)}. It must give ${wanted}.`),
      );
    } else {
      const { type, value, error } = result.value as { type: Outcome; value?: unknown; error?: unknown };
      if (error !== undefined && type !== 'ok') node.reply(id, type, value, errorText(error));
      else if ('value' in result.value) node.reply(id, type, value);
      else node.reply(id, type);
    }
  }

  /**
   * The export is called after every step, whether or not a trace or an invariant will read it. One that changes
   * something then does so in every run of a seed.
   */
  private takeSnapshot(): () => unknown {
    const failing = (what: string) => (): never => {
      throw new InputError(`The "snapshot" of ${this.process.program.path} ${what}.`);
    };
    const failed = (error: unknown): (() => never) => failing(`failed on ${this.node.self}: ${causeOf(error)}`);
    try {
      const value = this.process.observe('snapshot');
      if (types.isPromise(value)) return failing('returned a promise. It must give plain data at once');
      const copied = copy(value);
      return () => copied;
    } catch (error) {
      return failed(error);
    }
  }

  private unasked(f: string): InputError {
    const advice = 'Export an async function request({ f, key, value }), or give the workload another role.';
    return new InputError(`${this.process.program.path} was asked to ${f}, but exports no "request". ${advice}`);
  }
}
