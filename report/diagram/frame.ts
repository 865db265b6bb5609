/** Divides a diagram's width into its columns and lanes. */
import type { Scene } from './scene.ts';
import { COLUMN_PX, widestPx, widthPx } from './text.ts';

const GAP_PX = 10;
const CLOSEST_LANES_PX = 13;
const FARTHEST_LANES_PX = 190;
const NARROWEST_LANES_PX = 260;
const NARROWEST_NOTES_PX = 210;
const NOTES_SHARE = 0.38;
const LONGEST_UPRIGHT_NAME_PX = 84;
/** A narrower diagram leaves out the times. */
const ROOM_FOR_TIMES_PX = 760;

/** The columns of a diagram, from left to right: step numbers, times, lanes and notes. */
export interface Frame {
  readonly stepRight: number;
  readonly timeRight: number | undefined;
  readonly lanesLeft: number;
  readonly lanesRight: number;
  readonly spacing: number;
  readonly notesLeft: number;
  /** Whether the diagram is too narrow for a column of notes, so that each row has its notes under its event. */
  readonly hasNotesBelow: boolean;
  readonly width: number;
  /** The height of the lanes' names if they must stand upright to fit. */
  readonly uprightNames: number | undefined;
}

/** The frame is wider than `roomPx` only if the lanes cannot fit in it. */
export function frameOf({ lanes, rows }: Scene, roomPx: number): Frame {
  const last = rows.at(-1);
  const stepRight = 8 + Math.max(widthPx(String(last?.step ?? 0)), widthPx('step'));
  const timeRight =
    roomPx < ROOM_FOR_TIMES_PX ? undefined : stepRight + GAP_PX + widthPx(String(last?.timeMs ?? 0).padEnd(2));
  const lanesLeft = (timeRight ?? stepRight) + GAP_PX;
  const count = Math.max(lanes.length, 1);
  const hasNotesBelow = roomPx < lanesLeft + NARROWEST_LANES_PX + NARROWEST_NOTES_PX + 2 * GAP_PX;
  const lanesPx = hasNotesBelow ? roomPx - lanesLeft - GAP_PX : (roomPx - lanesLeft) * (1 - NOTES_SHARE);
  const share = Math.floor(lanesPx / count);
  const spacing = Math.max(Math.min(share, FARTHEST_LANES_PX), CLOSEST_LANES_PX, Math.ceil(NARROWEST_LANES_PX / count));
  const lanesRight = lanesLeft + spacing * count;
  const notesLeft = hasNotesBelow ? lanesLeft : lanesRight + GAP_PX;
  const namesPx = widestPx(lanes.map(({ id }) => id));
  const isCrowded = namesPx + COLUMN_PX > spacing && spacing < LONGEST_UPRIGHT_NAME_PX;
  return {
    stepRight,
    timeRight,
    lanesLeft,
    lanesRight,
    spacing,
    notesLeft,
    hasNotesBelow,
    width: Math.max(roomPx, lanesRight + GAP_PX + (hasNotesBelow ? 0 : NARROWEST_NOTES_PX)),
    uprightNames: isCrowded ? Math.min(namesPx, LONGEST_UPRIGHT_NAME_PX) : undefined,
  };
}

export function laneX({ lanesLeft, spacing }: Frame, lane: number): number {
  return lanesLeft + Math.floor(spacing * (lane + 0.5));
}
