import { type Judgement, judgementOf, unknown, type Violation } from '../../history/verdict.ts';
import { attempts, elementsOf, groupByValue, idOf, type JepsenOptions, type Op, succeeded } from './operations.ts';
import { listed } from './wording.ts';

/**
 * What went in must come out, in any order and at least once, and nothing else may. The queue must end up drained.
 * With `excusesTimeouts`, each dequeue of unknown outcome may have taken an element. Jepsen counts that as lost.
 */
export function judgeTotalQueue(ops: readonly Op[], options: JepsenOptions, excusesTimeouts = false): Judgement {
  const enqueues = attempts(ops, 'enqueue', options);
  const taken = [
    ...succeeded(ops, 'dequeue').flatMap((op) => (op.output === null ? [] : [{ op, element: op.output }])),
    ...succeeded(ops, 'drain').flatMap((op) => elementsOf(op, options).map((element) => ({ op, element }))),
  ];
  const attempted = new Set(enqueues.map(({ input }) => idOf(input)));
  const unexpected = taken.filter(({ element }) => !attempted.has(idOf(element)));
  const unmatched = groupByValue(taken, ({ element }) => element);
  const lost = succeeded(enqueues, 'enqueue').filter(({ input }) => !unmatched.get(idOf(input))?.pop());
  const timeouts = ops.filter(({ f, type }) => f === 'dequeue' && type === 'info').length;
  const isInDoubt = ops.some(({ f, type }) => f === 'drain' && type === 'info');
  const violations: Violation[] = [];
  if (lost.length > (excusesTimeouts ? timeouts : 0) && !isInDoubt) {
    const isDrained = ops.some(
      ({ f, type, output }) => type === 'ok' && (f === 'drain' || (f === 'dequeue' && output === null)),
    );
    const doubt =
      timeouts > 0 ? `. Dequeues of unknown outcome may have taken ${Math.min(timeouts, lost.length)} of them` : '';
    const hint = isDrained || excusesTimeouts ? '' : '. Nothing shows that the queue was drained';
    const message = `${listed(lost.map(({ input }) => input))} went into the queue and never came out${doubt}${hint}`;
    violations.push({ property: 'lost-elements', message, operations: [lost[0]!.invoke, lost[0]!.complete] });
  }
  if (unexpected[0]) {
    const message = `the queue gave out ${listed(unexpected.map(({ element }) => element))}, which nobody tried to enqueue`;
    violations.push({
      property: 'unexpected-elements',
      kind: 'safety',
      message,
      operations: [unexpected[0].op.complete],
    });
  }
  if (violations.length > 0 || lost.length === 0 || !isInDoubt) return judgementOf(violations);
  return unknown(`a drain of unknown outcome may have taken ${listed(lost.map(({ input }) => input))}`);
}
