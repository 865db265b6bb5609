/**
 * Finds the steps on which a run's violations depend. A step depends on the earlier steps of its node, and on the step
 * that sent its message (Lamport's happened-before). No other step can have changed what it did.
 */
import { isLinearizability } from '../../checkers/linearizability/wording.ts';
import { groupBy } from '../../history/lists.ts';
import { FAULT_STEPS } from '../../sim/cluster/faults.ts';
import type { Story, StoryStep, StoryViolation } from './build.ts';

/** The number of the last step that bears on a violation. */
export function lastCause(story: Story): number {
  return Math.max(...story.violations.map((violation) => lastCauseOf(story, violation)));
}

/** The numbers of the steps up to `end` that are faults, or that the violations depend on. */
export function causesOf({ steps, messages, violations }: Story, end: number): Set<number> {
  const causes = new Set([0, ...violations.flatMap(({ step, involved }) => [step, ...involved])]);
  // A violation that names no lines of the history may be about any node's state, or about what never happened.
  const isOfStates = violations.some(({ operations }) => !operations);
  const isOfAll = violations.some(({ isOfWholeRun }) => isOfWholeRun);
  const lostOn = groupBy(
    messages.filter(({ lost }) => lost),
    ({ stream }) => stream,
  );
  const nodes = new Set<string | undefined>();
  for (const step of steps.slice(0, end + 1).reverse()) {
    const { number, node, message } = step;
    const isSeen = isOfAll || isInHistory(step) || hasFaultInside(step) || (isOfStates && step.before !== step.after);
    if (isSeen || causes.has(number) || nodes.has(node)) {
      causes.add(number);
      if (node !== undefined) nodes.add(node);
      if (message) causes.add(message.sentStep);
      // The network resets a connection because it has lost a segment, which some step had sent.
      if (message?.stream) for (const { sentStep } of lostOn.get(message.stream)?.splice(0) ?? []) causes.add(sentStep);
    } else if (isFault(step)) causes.add(number);
  }
  return causes;
}

export function isFault(step: StoryStep): boolean {
  return step.event.event in FAULT_STEPS || hasFaultInside(step);
}

function hasFaultInside({ event, effects }: StoryStep): boolean {
  return 'afterEffects' in event || effects.some((effect) => 'isFault' in effect || effect.event === 'exit');
}

function isInHistory({ event, facts }: StoryStep): boolean {
  return event.event === 'request' || facts.length > 0;
}

function lastCauseOf({ steps }: Story, { property, step, process, operations, isOfWholeRun }: StoryViolation): number {
  if (isOfWholeRun) return steps.length - 1;
  if (isLinearizability(property)) return endOfOverlap(steps, step);
  // A checker of operations may rest on a later one than it names, such as the read that shows an order.
  const isOfOperations = operations !== undefined && typeof process === 'number';
  return Math.max(step, (isOfOperations && steps.findLast(isAnswer)?.number) || 0);
}

/** A linearizability violation depends on how the operations that overlap it end, and on no later one. */
function endOfOverlap(steps: readonly StoryStep[], from: number): number {
  const begunLater = new Set<unknown>();
  let last = from;
  for (const step of steps.slice(from + 1)) {
    if (step.event.event === 'request') begunLater.add(step.event.process);
    if (isAnswer({ facts: step.facts.filter(({ process }) => !begunLater.has(process)) })) last = step.number;
  }
  return last;
}

function isAnswer({ facts }: Pick<StoryStep, 'facts'>): boolean {
  return facts.some(({ type, process }) => typeof process === 'number' && (type === 'ok' || type === 'fail'));
}
