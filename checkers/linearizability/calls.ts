import { InputError } from '../../history/input-error.ts';
import { type History, isClient, type Locate, type Operation } from '../../history/operation.ts';
import { sameValue, show } from '../../history/plain-data.ts';
import { callOf } from '../models/call.ts';
import type { Call, Model } from '../models/model.ts';
import { isPair } from '../models/register.ts';
import type { Budget } from './budget.ts';
import type { Span } from './types.ts';
import { ValueIds } from './value-ids.ts';

const NONE = -1;

/** The operations on one key that may have had an effect or a result, by the positions of their invocations. */
export interface KeyCalls {
  readonly key: unknown;
  readonly invokes: number[];
}

/** A history's lines joined into calls. Anything that makes no sense is refused here, before the search starts. */
export class Calls {
  readonly history: History;
  readonly model: Model;
  readonly locate: Locate;
  private readonly independent: boolean;
  /** For the position of each invocation, that of its completion. */
  private readonly completions: number[];

  constructor(history: History, model: Model, independent: boolean, locate: Locate) {
    this.history = history;
    this.model = model;
    this.independent = independent;
    this.locate = locate;
    // A typed array would live outside the heap, which is slow to arrange for each of a soak's short histories.
    this.completions = new Array<number>(history.length).fill(NONE);
    this.pair();
  }

  callAt(invoke: number): Call {
    return callOf(this.history[invoke]!, this.endOf(invoke), this.independent);
  }

  completionOf(invoke: number): number | undefined {
    const complete = this.completions[invoke]!;
    return complete === NONE ? undefined : complete;
  }

  spanOf(invoke: number): Span {
    const complete = this.completionOf(invoke);
    return complete === undefined ? { invoke } : { invoke, complete };
  }

  /** Groups the calls by key. Leaves out operations that failed, and reads that were never answered. */
  byKey(budget: Budget): KeyCalls[] {
    const { history, model } = this;
    const ids = new ValueIds();
    const keys: KeyCalls[] = [];
    for (let at = 0; at < history.length; at++) {
      const line = history[at]!;
      if (line.type !== 'invoke' || !isClient(line)) continue;
      budget.spend(1);
      if (model.operations?.includes(line.f) === false) this.refuseOperation(at);
      if (this.endOf(at)?.type === 'fail') continue;
      const call = this.callAt(at);
      const fault = model.malformed?.(call);
      if (fault !== undefined) this.refuse(at, `${fault}.`);
      if (call.indeterminate && model.readOnly?.(call)) continue;
      const key = this.independent ? this.tupleKey(at, call) : this.fieldKey(at);
      const id = ids.idOf(key);
      if (id === keys.length) keys.push({ key, invokes: [] });
      keys[id]!.invokes.push(at);
    }
    return keys;
  }

  private pair(): void {
    const { history } = this;
    const open = new OpenInvocations();
    for (let at = 0; at < history.length; at++) {
      const line = history[at]!;
      if (!isClient(line)) continue;
      const invoke = open.get(line.process);
      if (line.type === 'invoke') {
        if (invoke !== NONE) this.refuseOverlap(at, invoke);
        open.set(line.process, at);
      } else if (invoke !== NONE && history[invoke]!.f === line.f) {
        if (line.type !== 'ok' && line.type !== 'fail' && line.type !== 'info') this.refuseCompletion(at, invoke);
        this.completions[invoke] = at;
        open.set(line.process, NONE);
      } else if (line.type !== 'info') this.refuseCompletion(at, invoke);
    }
  }

  private endOf(invoke: number): Operation | undefined {
    const complete = this.completions[invoke]!;
    return complete === NONE ? undefined : this.history[complete];
  }

  private fieldKey(invoke: number): unknown {
    const end = this.endOf(invoke);
    return this.agreedKey(invoke, this.history[invoke]!.key, end?.type === 'ok' ? end.key : undefined);
  }

  private tupleKey(invoke: number, call: Call): unknown {
    const asked = this.history[invoke]!.value ?? null;
    const answered = call.indeterminate ? null : this.endOf(invoke)!.value;
    const readOnly = this.model.readOnly?.(call) === true;
    if (readOnly && !isPair(answered)) this.refuseTuple(this.completions[invoke]!);
    if (!isPair(asked) && !(readOnly && asked === null)) this.refuseTuple(invoke);
    return this.agreedKey(invoke, isPair(asked) ? asked[0] : undefined, isPair(answered) ? answered[0] : undefined);
  }

  private agreedKey(invoke: number, asked: unknown, answered: unknown): unknown {
    if (asked === answered || (asked ?? null) === null || (answered ?? null) === null) return asked ?? answered;
    if (sameValue(asked, answered)) return asked;
    const invocation = `its invocation at ${this.locate(invoke)} has the key ${show(asked)}`;
    return this.refuse(this.completions[invoke]!, `this completion has the key ${show(answered)}, but ${invocation}.`);
  }

  private refuseOverlap(at: number, invoke: number): never {
    const cause = `process ${show(this.history[at]!.process)} invokes again while its invocation at ${this.locate(invoke)} is open`;
    this.refuse(at, `${cause}. Close that one with an "info" line, or give each client its own process id.`);
  }

  private refuseCompletion(at: number, invoke: number): never {
    const { process, type, f } = this.history[at]!;
    if (!['ok', 'fail'].includes(type)) this.refuse(at, `the type ${show(type)} is not invoke, ok, fail or info.`);
    const instead = invoke === NONE ? '' : ` (it has ${show(this.history[invoke]!.f)} open, at ${this.locate(invoke)})`;
    const cause = `process ${show(process)} has no invocation of ${show(f)} for this "${type}" to complete${instead}`;
    this.refuse(at, `${cause}. Check that no line is missing or out of order.`);
  }

  private refuseOperation(at: number): never {
    const { name, operations = [] } = this.model;
    const cause = `the model ${name === undefined ? '' : `${name} `}has no operation ${show(this.history[at]!.f)}`;
    this.refuse(at, `${cause}, only ${operations.join(', ')}. Choose another model.`);
  }

  private refuseTuple(at: number): never {
    this.refuse(at, `--independent needs the value [key, value], not ${show(this.history[at]!.value)}.`);
  }

  private refuse(at: number, cause: string): never {
    throw new InputError(`${this.locate(at)}: ${cause}`);
  }
}

/** For each process, the position of the invocation that it has open, or NONE. */
class OpenInvocations {
  /** Most processes are small numbers, for which a list is quicker than a map. */
  private readonly listed: number[] = [];
  private others: Map<unknown, number> | undefined = undefined;

  get(process: unknown): number {
    if (!isSmall(process)) return this.others?.get(process) ?? NONE;
    return process < this.listed.length ? this.listed[process]! : NONE;
  }

  set(process: unknown, at: number): void {
    if (isSmall(process)) {
      while (this.listed.length <= process) this.listed.push(NONE);
      this.listed[process] = at;
    } else {
      this.others ??= new Map();
      this.others.set(process, at);
    }
  }
}

function isSmall(process: unknown): process is number {
  return typeof process === 'number' && (process & 0xfff) === process;
}
