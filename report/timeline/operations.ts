import { callOf, describeCall } from '../../checkers/models/call.ts';
import type { Call } from '../../checkers/models/model.ts';
import { isPair } from '../../checkers/models/register.ts';
import { actionOf, stepsText } from '../../checkers/transactions/steps.ts';
import { isClient, type Operation } from '../../history/operation.ts';
import { bothEnds, sameValue, show } from '../../history/plain-data.ts';
import type { Ordering } from '../../store/run/order.ts';

const MOST_OPERATIONS = 1000;
const OPERATIONS_AFTER_FOCUS = 8;
const LONGEST_VALUE = 400;

/** An invocation joined to its completion. Positions are those of their lines in the history. */
export interface JoinedOperation {
  readonly invoke: number;
  readonly complete?: number;
  readonly asked: Operation;
  readonly answered?: Operation;
  readonly key: unknown;
  /** The operation in words, such as `write 3` or `read → 4`. */
  readonly text: string;
}

export interface OperationExcerpt {
  /** The operations, in the order of their invocations. */
  readonly operations: readonly JoinedOperation[];
  readonly isWhole: boolean;
}

export interface ExcerptOptions extends Ordering {
  /** The position that the excerpt should lead up to. Default: it is the start of the history. */
  readonly focus?: number;
  readonly independent?: boolean;
  /** The positions of lines whose operations stay in the excerpt, however early they are. */
  readonly wanted?: readonly number[];
}

/** A bounded number of a history's operations. Where there is an explanation, they are those of its key. */
export function operationsAround(history: Iterable<Operation>, options: ExcerptOptions): OperationExcerpt {
  const { explanation, focus = -1, independent = false } = options;
  const open = new Map<unknown, { invoke: number; asked: Operation }>();
  const concurrent = new Set(explanation?.concurrent.slice(-MOST_OPERATIONS / 4).map(({ invoke }) => invoke));
  const wanted = new Set(options.wanted?.slice(0, MOST_OPERATIONS / 4));
  const lastWanted = Math.max(focus, ...wanted);
  let kept: Omit<JoinedOperation, 'text'>[] = [];
  let [position, afterFocus, isWhole] = [-1, 0, true];

  function keep(operation: Omit<JoinedOperation, 'text' | 'key'>): void {
    const key = keyOf(operation.asked, independent) ?? keyOf(operation.answered, independent);
    if (explanation && !sameValue(key, explanation.key)) return;
    kept.push({ ...operation, key });
    if (position > lastWanted) afterFocus++;
    else if (kept.length >= MOST_OPERATIONS) {
      kept = kept.filter(
        ({ invoke, complete = invoke }, at) =>
          at >= MOST_OPERATIONS / 4 || concurrent.has(invoke) || wanted.has(invoke) || wanted.has(complete),
      );
      isWhole = false;
    }
  }

  for (const line of history) {
    position++;
    if (!isClient(line)) continue;
    const begun = open.get(line.process);
    const isFull = afterFocus >= OPERATIONS_AFTER_FOCUS && kept.length >= MOST_OPERATIONS;
    if (line.type === 'invoke') {
      if (isFull) isWhole = false;
      else open.set(line.process, { invoke: position, asked: line });
    } else if (begun?.asked.f === line.f) {
      open.delete(line.process);
      keep({ ...begun, complete: position, answered: line });
    }
    if (isFull && !isWhole && open.size === 0) break;
  }
  for (const unanswered of open.values()) keep(unanswered);
  const operations = kept.map((operation) => {
    const call = callOf(operation.asked, operation.answered, independent);
    return { ...operation, text: transactionText(call, operation.answered) ?? describeCall(call, valueText) };
  });
  return { operations: operations.sort((a, b) => a.invoke - b.invoke), isWhole };
}

function valueText(value: unknown): string {
  return bothEnds(show(value, Infinity), LONGEST_VALUE);
}

/** A transaction's answer repeats its request, so its steps are given once, as the picture of a cycle gives them. */
function transactionText({ f, input, output }: Call, answered: Operation | undefined): string | undefined {
  const isAnswered = answered?.type === 'ok';
  const steps = isAnswered ? output : input;
  if (f !== 'txn' || !Array.isArray(steps) || steps.length === 0 || !steps.every(actionOf)) return undefined;
  return bothEnds(steps.map((step) => stepsText([step], isAnswered, [])).join(' '), LONGEST_VALUE);
}

function keyOf(line: Operation | undefined, independent: boolean): unknown {
  return (independent ? (isPair(line?.value) ? line.value[0] : undefined) : line?.key) ?? undefined;
}
