import { InputError } from '../../history/input-error.ts';
import { lowerBound } from '../../history/lists.ts';
import type { History } from '../../history/operation.ts';
import { show } from '../../history/plain-data.ts';
import { type Judgement, judgementOf, VALID } from '../../history/verdict.ts';
import { type Amount, isAmount, isBelow, plus } from './amounts.ts';
import { type JepsenOptions, judgeEachKey, type Op, operationsOf, refuse, succeeded } from './operations.ts';
import { andOthers } from './wording.ts';

/**
 * A read must count every add that succeeded before it began, and may count any other that began before it ended and
 * did not fail. Jepsen allows no negative adds; here they move the bounds the other way.
 */
export function checkCounter(history: History, options: JepsenOptions = {}): Judgement {
  const { initial = 0 } = options;
  if (!isAmount(initial)) throw new InputError(`a counter must start as a number, not ${show(initial)}.`);
  const ops = operationsOf(history, 'counter', ['add', 'read'], options);
  return judgeEachKey(ops, (ofKey) => judgeCounter(ofKey, initial, options));
}

function judgeCounter(ops: readonly Op[], initial: Amount, options: JepsenOptions): Judgement {
  const adds = ops.filter(({ f, type }) => f === 'add' && type !== 'fail');
  const amountOf = ({ input, output }: Op): Amount => (input ?? output) as Amount;
  const odd = adds.find((add) => !isAmount(amountOf(add)));
  if (odd) refuse(options, odd.invoke, `an add needs a number in the field "value", not ${show(odd.input)}`);
  const sumsOf = (some: Op[], line: 'invoke' | 'complete') => runningSum(some.map((add) => [add[line], amountOf(add)]));
  const [rises, falls] = [adds.filter((add) => amountOf(add) > 0), adds.filter((add) => amountOf(add) < 0)];
  const [mayRise, mustRise] = [sumsOf(rises, 'invoke'), sumsOf(succeeded(rises, 'add'), 'complete')];
  const [mayFall, mustFall] = [sumsOf(falls, 'invoke'), sumsOf(succeeded(falls, 'add'), 'complete')];
  const lowest = (read: Op): Amount => plus(initial, plus(mustRise(read.invoke), mayFall(read.complete)));
  const highest = (read: Op): Amount => plus(initial, plus(mayRise(read.complete), mustFall(read.invoke)));
  const wrong = succeeded(ops, 'read').filter((read) => {
    const { output, complete } = read;
    if (!isAmount(output)) refuse(options, complete, `a read needs a number in the field "value", not ${show(output)}`);
    return isBelow(output, lowest(read)) || isBelow(highest(read), output);
  });
  const [first] = wrong;
  if (!first) return VALID;
  const [low, high] = [lowest(first), highest(first)];
  const range = isBelow(low, high) ? `between ${low} and ${high}` : low;
  const message = `a read returned ${first.output}, but by the adds so far the counter was ${range}${andOthers(wrong.length, 'reads')}`;
  return judgementOf([
    { property: 'counter-bounds', kind: 'safety', message, operations: [first.invoke, first.complete] },
  ]);
}

/** Gives the sum of the amounts before a position. */
function runningSum(changes: [position: number, amount: Amount][]): (position: number) => Amount {
  changes.sort((a, b) => a[0] - b[0]);
  const sums: Amount[] = [0];
  for (const [, amount] of changes) sums.push(plus(sums.at(-1)!, amount));
  const positions = changes.map(([position]) => position);
  return (position) => sums[lowerBound(positions, position)]!;
}
