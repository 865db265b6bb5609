import { createContext, Script } from 'node:vm';
import { liftBans } from '../../sim/guards/globals.ts';
import { CutShort } from './budget.ts';

const LONGEST_STALL_MS = 60_000;
/** A search notices its own deadline well within this. */
const GRACE_MS = 2000;

const script = new Script('work()');
const context = createContext({ work: undefined });

/**
 * Runs one time slice of a search. A handler that loops for ever never reaches a check of the budget, so the slice runs
 * under a V8 timeout.
 */
export function unlessStalled<Result>(remainingMs: number, work: () => Result): Result {
  const timeout = Math.ceil(Math.min(Math.max(remainingMs, 0) + GRACE_MS, LONGEST_STALL_MS));
  context.work = work;
  try {
    return script.runInContext(context, { timeout, displayErrors: false });
  } catch (error) {
    if (Object(error).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    // A handler that is ended skips the `finally` that lifts its bans.
    liftBans();
    throw new CutShort(`it made no progress for ${Math.round(timeout / 1000)} s; a handler or invariant may loop`);
  } finally {
    context.work = undefined;
  }
}
