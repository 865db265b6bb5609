// Tells a loop from a slow machine. Only a single step counts, however long the run, and only the processor time that
// it used. So neither load nor a suspended machine brings the limit closer.
import { readFileSync } from 'node:fs';
import { InputError } from '../../history/input-error.ts';
import { CELL } from './heartbeat.ts';

const TICK_MS = 50;
const DEFAULT_LIMIT_SECONDS = 5;
/** A checker reads a whole history in one go, so what is not a handler is given this many times as long. */
const OUTSIDE_FACTOR = 12;
/** Code that waits uses no processor. It is given this many times as long, of time in which the watchdog ran. */
const WAITING_FACTOR = 60;
const MS_A_JIFFY = 10;

/** The processor time that one call of a handler may use. */
export function hangLimitMs(): number {
  const text = process.env.SQUALL_HANG_SECONDS;
  const seconds = text ? Number(text) : DEFAULT_LIMIT_SECONDS;
  if (seconds > 0) return seconds * 1000;
  throw new InputError(`SQUALL_HANG_SECONDS must be a number above zero, such as 30, not "${text}".`);
}

export interface Watcher {
  /** The pulse has just stopped, or has just started again. */
  stalled(isStalled: boolean): void;
  hung(limit: string): void;
}

let watched = 0;

/** Watches a pulse until the function returned is called. */
export function watch(pulse: Int32Array, watcher: Watcher): () => void {
  const limitMs = hangLimitMs();
  let seen = '';
  let ticks = 0;
  let usedMs = 0;
  let clockMs = 0;
  const timer = setInterval(() => {
    const edges = Atomics.load(pulse, CELL.edges);
    const now = `${edges} ${Atomics.load(pulse, CELL.runs)} ${Atomics.load(pulse, CELL.place)}`;
    if (now !== seen) {
      if (ticks > 0) watcher.stalled(false);
      [seen, ticks, usedMs] = [now, 0, 0];
      return;
    }
    const [readMs, sharers] = processorClock(pulse[CELL.thread]!);
    if (ticks++ === 0) watcher.stalled(true);
    else usedMs += Math.max(0, Math.min((readMs - clockMs) / sharers, 2 * TICK_MS));
    clockMs = readMs;
    const allowedMs = edges % 2 ? limitMs : limitMs * OUTSIDE_FACTOR;
    if (usedMs >= allowedMs) watcher.hung(`${allowedMs / 1000} s of processor time`);
    else if (ticks * TICK_MS >= allowedMs * WAITING_FACTOR) watcher.hung(`${(allowedMs * WAITING_FACTOR) / 1000} s`);
  }, TICK_MS);
  watched++;
  return () => {
    watched--;
    clearInterval(timer);
  };
}

/** Milliseconds of processor time, and the number of threads that share them. Only Linux tells a thread's own. */
function processorClock(thread: number): [number, number] {
  try {
    const stat = readFileSync(`/proc/self/task/${thread}/stat`, 'utf8');
    const [user, system] = stat.slice(stat.lastIndexOf(')')).split(' ').slice(12);
    return [(Number(user) + Number(system)) * MS_A_JIFFY, 1];
  } catch {
    const { user, system } = process.cpuUsage();
    return [(user + system) / 1000, watched];
  }
}
