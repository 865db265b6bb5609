/** Whether a story needs its times. In most, only the order of the steps matters. */
import type { StoryStep } from './build.ts';
import { stateChanges } from './changes.ts';

/** A wait this long, which no timer accounts for, is taken to be part of the cause. */
export const LONG_WAIT_MS = 100;
/** Below this, a count may equal a time by chance. */
const LEAST_TELLING_MS = 50;

export function isTimeTelling(steps: readonly StoryStep[]): boolean {
  return steps.some(({ event }) => event.event === 'clock') || hasLongWait(steps) || keepsTimes(steps);
}

function hasLongWait(steps: readonly StoryStep[]): boolean {
  const dueByMs = new Map<string, number>();
  let previous: StoryStep | undefined;
  for (const step of steps) {
    const { event, effects, number } = step;
    const isDue = event.event === 'timer' && event.time <= (dueByMs.get(`${event.node} ${event.name}`) ?? Infinity);
    if (previous?.number === number - 1 && !isDue && event.time - previous.event.time >= LONG_WAIT_MS) return true;
    if (previous?.number !== number - 1) dueByMs.clear();
    for (const effect of effects) {
      if (effect.event === 'set-timer') dueByMs.set(`${effect.node} ${effect.name}`, effect.time + effect.maxMs);
    }
    previous = step;
  }
  return false;
}

/** A field holds a time if it is set to the present, or twice to the same distance from it, as a deadline is. */
function keepsTimes(steps: readonly StoryStep[]): boolean {
  const firstSetMs = new Map<string, number>();
  return steps.some((step) =>
    stateChanges(step).some(({ path, after }) => {
      const { time } = step.event;
      if (typeof after !== 'number' || after < LEAST_TELLING_MS) return false;
      const key = `${path} ${after - time}`;
      if (!firstSetMs.has(key)) firstSetMs.set(key, time);
      return after === time || time - firstSetMs.get(key)! >= LEAST_TELLING_MS;
    }),
  );
}
