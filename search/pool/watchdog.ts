// Detects a worker that is stuck in a loop. The limit applies to one step, not to the run, and counts processor time.
// So a long run, a busy machine or a suspended one is not mistaken for a hang.
import { readFileSync } from 'node:fs';
import { hangLimitMs } from '../../sim/hang-limit.ts';
import { CELL } from './heartbeat.ts';

const TICK_MS = 50;
/** A checker reads a whole history in one call, so code outside handlers gets this many times as long. */
const OUTSIDE_FACTOR = 12;
/** Blocked code uses no processor time, so there is also a limit on elapsed time, this many times as long. */
const WAITING_FACTOR = 60;
const MS_A_JIFFY = 10;

interface Watcher {
  /** The heartbeat has just stopped, or has just started again. */
  stalled(isStalled: boolean): void;
  hung(limit: string): void;
}

let watched = 0;

/** Watches a heartbeat until the function returned is called. */
export function watch(heartbeat: Int32Array, watcher: Watcher): () => void {
  const limitMs = hangLimitMs();
  let seen = '';
  let ticks = 0;
  let usedMs = 0;
  let clockMs = 0;
  const timer = setInterval(() => {
    const entriesAndExits = Atomics.load(heartbeat, CELL.entriesAndExits);
    const now = `${entriesAndExits} ${Atomics.load(heartbeat, CELL.runs)} ${Atomics.load(heartbeat, CELL.place)}`;
    if (now !== seen) {
      if (ticks > 0) watcher.stalled(false);
      [seen, ticks, usedMs] = [now, 0, 0];
      return;
    }
    const [readMs, sharers] = processorClock(heartbeat[CELL.thread]!);
    if (ticks++ === 0) watcher.stalled(true);
    else usedMs += Math.max(0, Math.min((readMs - clockMs) / sharers, 2 * TICK_MS));
    clockMs = readMs;
    const allowedMs = entriesAndExits % 2 ? limitMs : limitMs * OUTSIDE_FACTOR;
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
