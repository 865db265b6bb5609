import type { Context } from '../sim/index.ts';

const FIRST_WAIT_MS = 100;
const LONGEST_WAIT_MS = 400;

/** Sets a timer for the next attempt. Waits grow with each attempt, and their jitter lets one of two rivals finish first. */
export function retryLater(context: Pick<Context, 'setTimer'>, attempt: number, timer = 'retry'): void {
  const waitMs = Math.min(FIRST_WAIT_MS + 20 * attempt, LONGEST_WAIT_MS);
  context.setTimer(timer, waitMs, 2 * waitMs);
}
