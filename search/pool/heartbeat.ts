// A worker thread shows that it is alive by counting handler calls in shared memory. The watchdog reads the counts from
// another thread. If the worker hangs or dies, they also say where it was.
import { ALL_STRATEGY_NAMES } from '../../nemesis/mix.ts';
import type { Monitor } from '../../sim/api/monitor.ts';
import type { Position } from '../../store/soak/lost-run.ts';

/** The index of each number in a heartbeat. */
export const CELL = {
  /** How often a handler was entered or left in this run. So it is odd while one is running. */
  entriesAndExits: 0,
  /** How many runs have begun. */
  runs: 1,
  /** The seed being run, counted from the first of the task; or LOADING, or PROBING. */
  place: 2,
  /** The system's id of the thread, where that is known. */
  thread: 3,
  /** The strategy of the latest seeded run, counted from 1. */
  strategy: 4,
  /** How many random numbers the running handler has drawn. The cells after this hold each bound, minus one. */
  draws: 5,
} as const;

const HEARTBEAT_BYTES = 1024;

export const LOADING = -2;
/** The `place` during the probe: the short run without faults that comes before any seed. */
export const PROBING = -1;

export function newHeartbeat(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(HEARTBEAT_BYTES));
}

export function readPosition(heartbeat: Int32Array): Position {
  const drawn = heartbeat.subarray(CELL.draws + 1, CELL.draws + 1 + heartbeat[CELL.draws]!);
  return {
    place: heartbeat[CELL.place]!,
    strategy: ALL_STRATEGY_NAMES[heartbeat[CELL.strategy]! - 1],
    edges: heartbeat[CELL.entriesAndExits]!,
    bounds: Array.from(drawn, (less) => (less >>> 0) + 1),
  };
}

/** Keeps `heartbeat` up to date with the runs of one thread. */
export class HeartbeatMonitor implements Monitor {
  heartbeat = newHeartbeat();

  strategyChosen(strategy: string): void {
    this.heartbeat[CELL.strategy] = (ALL_STRATEGY_NAMES as readonly string[]).indexOf(strategy) + 1;
  }

  runStarting(): void {
    this.heartbeat[CELL.runs]!++;
    this.heartbeat[CELL.entriesAndExits] = 0;
  }

  handlerStarting(): void {
    const { heartbeat } = this;
    heartbeat[CELL.draws] = 0;
    heartbeat[CELL.entriesAndExits]!++;
  }

  handlerEnded(): void {
    this.heartbeat[CELL.entriesAndExits]!++;
  }

  drew(bound: number): void {
    const { heartbeat } = this;
    const cell = CELL.draws + 1 + heartbeat[CELL.draws]!;
    if (cell >= heartbeat.length) return;
    heartbeat[cell] = bound - 1;
    heartbeat[CELL.draws]!++;
  }
}
