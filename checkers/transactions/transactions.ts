/**
 * A history's transactions and their steps, each numbered in order of invocation. They are held in flat arrays, since
 * there may be millions. Anything that makes no sense is refused here.
 */
import { InputError } from '../../history/input-error.ts';
import { type History, isClient, type Locate } from '../../history/operation.ts';
import { sameValue, show } from '../../history/plain-data.ts';
import { actionOf, identityOf, type Step, stepsText, type TransactionKind } from './steps.ts';

export const NONE = -1;
export const [INDETERMINATE, OK, FAILED] = [0, 1, 2];

export class Transactions {
  readonly history: History;
  readonly kind: TransactionKind;
  readonly locate: Locate;
  count = 0;
  /** By transaction: the positions of its two lines, and how it ended. */
  readonly invoked: Int32Array;
  readonly completed: Int32Array;
  readonly outcome: Uint8Array;
  /** These arrays are indexed by step. Reads that were never answered are left out. */
  readonly owner: Int32Array;
  readonly isWrite: Uint8Array;
  readonly value: unknown[];
  readonly keyId: Int32Array;
  /** The next step on the same key, so that one transaction's steps on it are neighbours. */
  readonly nextOnKey: Int32Array;
  /** These arrays are indexed by a key's id. */
  readonly keys: unknown[] = [];
  private readonly firstOnKey: number[] = [];
  private readonly lastOnKey: number[] = [];
  private readonly keyIds = new Map<unknown, number>();
  private stepCount = 0;

  constructor(history: History, kind: TransactionKind, locate: Locate) {
    this.history = history;
    this.kind = kind;
    this.locate = locate;
    this.invoked = new Int32Array(history.length);
    this.completed = new Int32Array(history.length).fill(NONE);
    this.outcome = new Uint8Array(history.length);
    const mostSteps = this.pair();
    this.owner = new Int32Array(mostSteps);
    this.isWrite = new Uint8Array(mostSteps);
    this.value = new Array(mostSteps);
    this.keyId = new Int32Array(mostSteps);
    this.nextOnKey = new Int32Array(mostSteps).fill(NONE);
    for (let transaction = 0; transaction < this.count; transaction++) this.addSteps(transaction);
  }

  stepsOn(keyId: number): number[] {
    const steps: number[] = [];
    for (let step = this.firstOnKey[keyId]!; step !== NONE; step = this.nextOnKey[step]!) steps.push(step);
    return steps;
  }

  /** The next write of the same transaction to the same key. */
  nextOwnWrite(step: number): number {
    const { owner, nextOnKey } = this;
    for (let next = nextOnKey[step]!; next !== NONE && owner[next] === owner[step]; next = nextOnKey[next]!) {
      if (this.isWrite[next]) return next;
    }
    return NONE;
  }

  keyOf(step: number): unknown {
    return this.keys[this.keyId[step]!];
  }

  /** The position of the line that says most about a transaction. */
  lineOf(transaction: number): number {
    return this.completed[transaction] === NONE ? this.invoked[transaction]! : this.completed[transaction]!;
  }

  processOf(transaction: number): number | string {
    return this.history[this.invoked[transaction]!]!.process;
  }

  textOf(transaction: number, keys: readonly unknown[]): string {
    const outcome = this.outcome[transaction];
    const remark = outcome === OK ? '' : outcome === FAILED ? ' (failed)' : ' (outcome unknown)';
    return stepsText(this.answerOf(transaction) as Step[], outcome === OK, keys) + remark;
  }

  /** Returns the number of steps. */
  private pair(): number {
    const { history } = this;
    const open = new Map<unknown, number>();
    let steps = 0;
    for (let at = 0; at < history.length; at++) {
      const line = history[at]!;
      if (!isClient(line)) continue;
      const { process, type, f, value } = line;
      const transaction = open.get(process) ?? NONE;
      if (type === 'invoke') {
        if (transaction !== NONE) {
          const cause = `process ${show(process)} invokes again while its invocation at ${this.locate(this.invoked[transaction]!)} is open`;
          this.refuse(at, `${cause}. Close that one with an "info" line, or give each client its own process id`);
        }
        if (!Array.isArray(value)) this.refuseSteps(at);
        steps += value.length;
        this.invoked[this.count] = at;
        open.set(process, this.count++);
      } else if (transaction !== NONE && isSameName(history[this.invoked[transaction]!]!.f, f)) {
        this.completed[transaction] = at;
        this.outcome[transaction] = type === 'ok' ? OK : type === 'fail' ? FAILED : INDETERMINATE;
        open.set(process, NONE);
      } else if (type !== 'info') {
        const cause = `process ${show(process)} has no invocation of ${show(f)} for this "${type}" to complete`;
        this.refuse(at, `${cause}. Check that no line is missing or out of order`);
      }
    }
    return steps;
  }

  /** A transaction that only writes need not repeat its steps when it completes. */
  private answerOf(transaction: number): unknown {
    const answer = this.outcome[transaction] === OK ? this.history[this.completed[transaction]!]!.value : undefined;
    return answer ?? this.history[this.invoked[transaction]!]!.value;
  }

  private addSteps(transaction: number): void {
    const asked = this.history[this.invoked[transaction]!]!.value as Step[];
    const isOk = this.outcome[transaction] === OK;
    const answer = isOk ? (this.history[this.completed[transaction]!]!.value as Step[] | undefined) : undefined;
    const isList = this.kind === 'list-append';
    if (answer != null && (!Array.isArray(answer) || answer.length !== asked.length)) this.refuseAnswer(transaction);
    for (let at = 0; at < asked.length; at++) {
      const step = asked[at]!;
      const action = actionOf(step);
      if (action !== 'r' && action !== (isList ? 'append' : 'w')) this.refuseSteps(this.invoked[transaction]!);
      const answered = answer?.[at];
      if (answer && (actionOf(answered) !== action || !sameValue(step[1], answered![1])))
        this.refuseAnswer(transaction);
      if (action !== 'r') {
        if (answered && !sameValue(step[2], answered[2])) this.refuseAnswer(transaction);
        this.addStep(transaction, step[1], step[2], 1);
      } else if (isOk) {
        if (answered?.length !== 3) this.refuseAnswer(transaction);
        const seen = answered[2] ?? (isList ? EMPTY : null);
        if (isList && !Array.isArray(seen)) {
          this.refuse(
            this.completed[transaction]!,
            `a read in list-append must return a list or null, not ${show(seen)}`,
          );
        }
        this.addStep(transaction, step[1], seen, 0);
      }
    }
  }

  private addStep(transaction: number, key: unknown, value: unknown, isWrite: number): void {
    const step = this.stepCount++;
    const identity = identityOf(key);
    let id = this.keyIds.get(identity);
    if (id === undefined) {
      id = this.keys.push(key) - 1;
      this.keyIds.set(identity, id);
      this.firstOnKey.push(step);
    } else this.nextOnKey[this.lastOnKey[id]!] = step;
    this.lastOnKey[id] = step;
    this.owner[step] = transaction;
    this.isWrite[step] = isWrite;
    this.value[step] = value;
    this.keyId[step] = id;
  }

  private refuseSteps(at: number): never {
    const write = this.kind === 'list-append' ? '["append", key, element]' : '["w", key, value]';
    const found = show(this.history[at]!.value);
    this.refuse(at, `a transaction in ${this.kind} needs a list of ["r", key, null] and ${write}, not ${found}`);
  }

  private refuseAnswer(transaction: number): never {
    const [asked, answered] = [this.invoked[transaction]!, this.completed[transaction]!];
    const [steps, answer] = [asked, answered].map((at) => show(this.history[at]!.value));
    this.refuse(answered, `the txn ${steps} needs a result with the same steps and the values read, not ${answer}`);
  }

  private refuse(at: number, cause: string): never {
    throw new InputError(`${this.locate(at)}: ${cause}.`);
  }
}

const EMPTY: readonly unknown[] = [];

function isSameName(a: string, b: string): boolean {
  return a === b || a.toLowerCase() === b.toLowerCase();
}
