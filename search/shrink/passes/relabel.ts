/** A shrunk run keeps a few requests of many. Those left read better as clients 0 and 1 with values v1 and v2. */
import { canonical } from '../../../history/plain-data.ts';
import type { RequestStep, Step } from '../../../sim/recording/schedule.ts';
import type { Pass, Shrinker } from '../shrinker.ts';

/** `original` is the schedule before shrinking. Values are only ever exchanged for its own. */
export function* relabel(shrinker: Shrinker, original: readonly Step[]): Pass {
  yield* shrinker.adoptEach(renumbering());
  for (const f of new Set(requestsOf(shrinker.steps).map((request) => request.f))) {
    const values = requestsOf([...original, ...shrinker.steps]).flatMap((request) =>
      request.f === f ? [request.value] : [],
    );
    const earliest = [...new Map(values.map((value) => [canonical(value), value])).values()];
    const rankOf = ranking<string>();
    yield* shrinker.adoptEach((step) =>
      step.do === 'request' && step.f === f ? { ...step, value: earliest[rankOf(canonical(step.value))] } : step,
    );
  }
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
