import { stripVTControlCharacters, types } from 'node:util';
import { causeOf, InputError } from '../../history/input-error.ts';
import { copy, isRecord, show } from '../../history/plain-data.ts';
import type { Message, Outcome, Request } from '../../sim/api/actor.ts';
import type { HostContext } from '../../sim/api/host-context.ts';
import { diskDevice } from '../disk/device.ts';
import type { Result } from '../guest/runtime/host.ts';
import { programError } from '../host/errors.ts';
import { HostedProcess, type Launch } from '../host/hosted-process.ts';
import { networkDevice } from '../network/device.ts';

const DEVICES = [networkDevice, diskDevice];
const OUTCOMES: readonly unknown[] = ['ok', 'fail', 'info'];

/** One node that runs an ordinary program, from its start to a crash. */
export class ProgramNode {
  private readonly node: HostContext;
  private readonly process: HostedProcess;
  /** The ids of the requests that the program has not answered. */
  private readonly pending = new Set<number>();
  /** The program's snapshot, kept until the node's next step so that it is taken only once. */
  private taken: { value: unknown } | undefined;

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

  receive(message: Message, from: string): void {
    this.step(() => this.process.receive(message, from));
  }

  stop(): void {
    this.process.release();
  }

  fire(name: string): void {
    this.step(() => this.process.fire(name));
  }

  ask({ id, ...request }: Request): void {
    if (this.process.hasExited) {
      this.node.reply(id, 'fail', undefined, 'the program has exited');
      return;
    }
    this.pending.add(id);
    this.step(() => this.process.call('request', request, (result) => this.answer(id, request.f, result)));
  }

  /** What the program's own `snapshot` gives, as plain data of this realm. */
  snapshot(): unknown {
    this.taken ??= { value: this.takeSnapshot() };
    return this.taken.value;
  }

  /** What a trace shows of the node. */
  traced(): object {
    const own = this.isUp ? this.snapshot() : undefined;
    const fields = own === undefined || own?.constructor === Object ? own : { state: own };
    return { ...(fields as object | undefined), ...(this.process.hasExited && { exited: true }) };
  }

  private step(action: () => void): void {
    this.taken = undefined;
    this.process.beginStep();
    action();
    const status = this.isUp ? this.process.drainedStatus : 0;
    if (status) throw programError(`had nothing left to do, and so exited with its process.exitCode of ${status}`);
    if (!this.process.hasExited) return;
    for (const id of this.pending) this.node.reply(id, 'info', undefined, 'the program exited');
    this.pending.clear();
  }

  private answer(id: number, f: string, result: Result): void {
    const { node, process } = this;
    if (!process.isAlive) return;
    this.pending.delete(id);
    const { path } = process.program;
    const excuse = result !== 'missing' && 'error' in result && process.excuses.explain(result.error, false);
    if (excuse) process.fail(excuse);
    else if (result === 'missing') {
      const advice = 'Export an async function request({ f, key, value }), or give the workload another role.';
      process.fail(new InputError(`${path} was asked to ${f}, but exports no "request". ${advice}`));
    } else if ('error' in result) node.reply(id, 'info', undefined, errorText(result.error));
    else if (!isRecord(result.value) || !OUTCOMES.includes(result.value.type)) {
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

  private takeSnapshot(): unknown {
    const fault = (what: string): InputError =>
      new InputError(`The "snapshot" of ${this.process.program.path} ${what}.`);
    let value: unknown;
    try {
      value = this.process.observe('snapshot');
      if (!types.isPromise(value)) return copy(value);
    } catch (error) {
      throw fault(`failed on ${this.node.self}: ${causeOf(error)}`);
    }
    throw fault('returned a promise. It must give plain data at once');
  }
}

/** Describes an error with its cause, since "fetch failed" alone says nothing. */
function errorText(error: unknown): string {
  const own = (one: unknown): string =>
    types.isNativeError(one) ? one.message || one.name : typeof one === 'string' ? one : show(one);
  const { cause } = Object(error) as { cause?: unknown };
  return cause === undefined ? own(error) : `${own(error)}: ${own(cause)}`;
}
