/**
 * A message in flight is drawn as a vertical line, its thread, beside its sender's lane. This file spreads the threads
 * sideways so that they do not overlap.
 */
import { type Frame, laneX } from './frame.ts';
import type { Row } from './scene.ts';

const FIRST_TRACK_PX = 17;
const TRACK_PX = 5;

/** The messages that one step sent to one side of its lane. They run together, and branch off as each ends. */
interface Thread {
  readonly lane: number;
  readonly side: number;
  readonly firstRow: number;
  readonly rows: number[];
}

/** For each row with a message, the x of its thread. Threads that are open at once get tracks of their own, while there is room. */
export function threadsOf(rows: readonly Row[], frame: Frame): (number | undefined)[] {
  const firstPx = Math.min(FIRST_TRACK_PX, Math.floor(frame.spacing / 3.5));
  const tracksPerSide = 1 + Math.max(0, Math.floor((frame.spacing / 2 - firstPx - 2) / TRACK_PX));
  const busyUntil = new Map<number, number[]>();
  const xs = new Array<number | undefined>(rows.length);
  // The thread that ends first takes the inner track, so a long wait never pushes the prompt messages outwards.
  for (const { lane, side, firstRow, rows: ends } of gather(rows).sort((a, b) => a.rows.at(-1)! - b.rows.at(-1)!)) {
    const tracks = busyUntil.get(lane * 4 + side) ?? new Array<number>(tracksPerSide).fill(-1);
    busyUntil.set(lane * 4 + side, tracks);
    const free = tracks.findIndex((lastRow) => lastRow <= firstRow);
    const track = free < 0 ? tracksPerSide - 1 : free;
    tracks[track] = ends.at(-1)!;
    for (const at of ends) xs[at] = laneX(frame, lane) + side * (firstPx + track * TRACK_PX);
  }
  return xs;
}

function gather(rows: readonly Row[]): Thread[] {
  const threads = new Map<string, Thread>();
  rows.forEach(({ origin, lanes }, at) => {
    if (!origin) return;
    const side = lanes[0]! < origin.lane ? -1 : 1;
    const key = `${origin.lane} ${side} ${origin.row}`;
    if (!threads.has(key)) threads.set(key, { lane: origin.lane, side, firstRow: origin.row, rows: [] });
    threads.get(key)!.rows.push(at);
  });
  return [...threads.values()];
}
