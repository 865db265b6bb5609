/** Prepares one key's operations for the sweep: picks their rules, finds their deadlines and assigns their bits. */
import { kv } from '../../models/kv.ts';
import { multiRegister, type Registers } from '../../models/multi-register.ts';
import { casRegister, register } from '../../models/register.ts';
import type { Budget } from '../budget.ts';
import type { Calls } from '../calls.ts';
import { AppendRules } from '../rules/append-rules.ts';
import { ModelRules } from '../rules/model-rules.ts';
import { MultiRegisterRules } from '../rules/multi-register-rules.ts';
import { RegisterRules } from '../rules/register-rules.ts';
import { type Kind, NEVER, type Op, type Rules } from '../rules/rules.ts';

/** Each open operation takes two bits, and a word must stay one of V8's small integers. */
const SLOTS_PER_WORD = 15;

/** The memory for an operation, its step of the trail, and its place in a few arrays. */
const BYTES_PER_OPERATION = 160;

/** What one check is given. */
export interface Problem {
  readonly calls: Calls;
  readonly initial: unknown;
  readonly strict: boolean;
  readonly budget: Budget;
  /** Whether to go on after the earliest failure, and find that of every key. */
  readonly everyKey?: boolean;
}

/** The operations of one key, laid out for the sweep. */
export interface Timeline {
  readonly rules: Rules;
  /** The operations, in order of invocation. */
  readonly ops: readonly Op[];
  /** The operations that have a deadline, earliest first. The sweep takes one step for each. */
  readonly byDeadline: readonly Op[];
  /** The kinds of the operations that have no deadline. */
  readonly pool: readonly Kind[];
  /** The length of a configuration's bits. */
  readonly words: number;
}

/** The fastest rules that are exact for these calls. */
export function rulesFor({ calls, initial, budget }: Problem, invokes: readonly number[]): Rules {
  const { model } = calls;
  if (model === register || model === casRegister) return new RegisterRules(initial, null);
  if (model === multiRegister) return new MultiRegisterRules(calls, invokes, initial as Registers, budget);
  if (model === kv) {
    if (!invokes.some((at) => calls.history[at]!.f === 'append')) return new RegisterRules(initial, '');
    const isText = (value: unknown): boolean => typeof (value ?? '') === 'string';
    const holdsText = (at: number): boolean => {
      const { f, input, output } = calls.callAt(at);
      return isText(f === 'get' ? output : input);
    };
    if (isText(initial) && invokes.every(holdsText)) return new AppendRules(initial);
  }
  return new ModelRules(model, initial, budget);
}

export function buildOps({ calls, strict, budget }: Problem, invokes: readonly number[], rules: Rules): Op[] {
  budget.reserve(BYTES_PER_OPERATION * invokes.length);
  const ops = new Array<Op>(invokes.length);
  let count = 0;
  for (const invoke of invokes) {
    budget.spend(1);
    const call = calls.callAt(invoke);
    const kind = rules.kindOf(call);
    const required = !call.indeterminate;
    const deadline = required || strict ? (calls.completionOf(invoke) ?? NEVER) : NEVER;
    if (required || !kind.reads) ops[count++] = { invoke, deadline, required, kind, word: 0, bit: 0, placed: false };
  }
  ops.length = count;
  return ops;
}

/** Gives each operation a slot that no other holds while it is open, so that bit sets cover only the open ones. */
export function buildTimeline(rules: Rules, ops: readonly Op[], budget: Budget): Timeline {
  const byDeadline = new Array<Op>(ops.length);
  let count = 0;
  const pool: Kind[] = [];
  const open: Op[] = [];
  let slots = 0;
  const vacated: Op[] = [];
  for (const op of ops) {
    if (op.deadline === NEVER) {
      if (!op.kind.pooled) pool.push(op.kind);
      op.kind.pooled ??= [];
      op.kind.pooled.push(op);
      continue;
    }
    while (open.length > 0 && open[open.length - 1]!.deadline < op.invoke) {
      byDeadline[count++] = open[open.length - 1]!;
      vacated.push(open.pop()!);
    }
    const previous = vacated.pop();
    op.word = previous ? previous.word : Math.floor(slots / SLOTS_PER_WORD);
    op.bit = previous ? previous.bit : 1 << (2 * (slots++ % SLOTS_PER_WORD));
    insertByDeadline(open, op);
    budget.spend(open.length >> 4);
  }
  while (open.length > 0) byDeadline[count++] = open.pop()!;
  byDeadline.length = count;
  return { rules, ops, byDeadline, pool, words: Math.ceil(slots / SLOTS_PER_WORD) };
}

/** Keeps the earliest deadline last. */
export function insertByDeadline(open: Op[], op: Op): void {
  let at = open.length;
  for (; at > 0 && open[at - 1]!.deadline < op.deadline; at--) open[at] = open[at - 1]!;
  open[at] = op;
}
