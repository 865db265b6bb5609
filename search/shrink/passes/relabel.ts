/** A shrunk run keeps a few requests of many. Those left read better as clients 0 and 1 with values v1 and v2. */
import { canonical, type Json } from '../../../history/plain-data.ts';
import type { RequestStep, Step } from '../../../sim/recording/schedule.ts';
import type { Pass, Shrinker } from '../shrinker.ts';

/** A workload is taken to count from 1 if it used a number as low as this. */
const HIGHEST_FIRST_NUMBER = 20;

/** `original` is the schedule before shrinking. */
export function* relabel(shrinker: Shrinker, original: readonly Step[]): Pass {
  yield* shrinker.normalizeEach(renumbering());
  for (const f of new Set(requestsOf(shrinker.steps).map((request) => request.f))) {
    const values = requestsOf([...original, ...shrinker.steps]).flatMap((request) =>
      request.f === f ? [request.value] : [],
    );
    const earliest = [...new Map(values.map((value) => [canonical(value), value])).values()];
    const rankOf = ranking<string>();
    yield* shrinker.normalizeEach((step) =>
      step.do === 'request' && step.f === f ? { ...step, value: earliest[rankOf(canonical(step.value))] } : step,
    );
  }
  if (numbersIn(original)[0]! > HIGHEST_FIRST_NUMBER) return;
  const numbers = numbersIn(shrinker.steps);
  if (numbers.every((number, at) => number === at + 1)) return;
  const renumbered = (value: Json): Json =>
    Array.isArray(value) ? value.map(renumbered) : numbers.indexOf(value as number) + 1 || value;
  yield* shrinker.normalizeEach((step) =>
    step.do === 'request' && step.value !== undefined ? { ...step, value: renumbered(step.value) } : step,
  );
}

/** The positive whole numbers that requests hold, bare or in lists, in rising order. Named fields may mean anything. */
function numbersIn(steps: readonly Step[]): number[] {
  const leavesOf = (value: unknown): unknown[] => (Array.isArray(value) ? value.flatMap(leavesOf) : [value]);
  const leaves = requestsOf(steps).flatMap(({ value }) => leavesOf(value));
  const numbers = leaves.filter((leaf): leaf is number => Number.isInteger(leaf) && (leaf as number) > 0);
  return [...new Set(numbers)].sort((a, b) => a - b);
}

function renumbering(): (step: Step) => Step {
  const rankOf = ranking<number>();
  return (step) =>
    'process' in step && step.process !== undefined ? { ...step, process: rankOf(step.process) } : step;
}

/** Numbers things from 0 in the order in which they are first seen. */
function ranking<Item>(): (item: Item) => number {
  const ranks = new Map<Item, number>();
  return (item) => {
    if (!ranks.has(item)) ranks.set(item, ranks.size);
    return ranks.get(item)!;
  };
}

function requestsOf(steps: readonly Step[]): RequestStep[] {
  return steps.filter((step) => step.do === 'request');
}
