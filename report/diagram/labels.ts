/** Places each row's label where it does not cover that row's arrow. */
import { type Frame, laneX } from './frame.ts';
import { isRinged, type Row } from './scene.ts';
import { LINE_PX, widestPx, wrap } from './text.ts';

export const LABEL_PADDING_PX = 4;
const MOST_LINES = 4;
/** What a label leaves free beside an arrow's tail, and beside its head. */
const TAIL_PX = 3;
const HEAD_PX = 10;

export interface Label {
  readonly lines: readonly string[];
  readonly left: number;
  readonly width: number;
  /** How far its middle is above the row's event. */
  readonly rise: number;
}

/** A place for a label, between the x of `from` and of `to`. `leftFor` gives the best left edge for a label's width. */
interface Spot {
  readonly from: number;
  readonly to: number;
  readonly isAbove: boolean;
  leftFor(width: number): number;
}

/** Takes the first spot in which the label needs no line broken, or else the widest. */
export function labelOf(row: Row, frame: Frame, threadX: number | undefined): Label {
  const remark = row.origin?.remark;
  const parts = remark ? [row.label, remark] : [row.label];
  const roomOf = ({ from, to }: Spot): number => to - from - 2 * LABEL_PADDING_PX;
  const spots = spotsOf(row, frame, threadX);
  const spot = spots.find((one) => widestPx(parts) <= roomOf(one)) ?? spots.sort((a, b) => roomOf(b) - roomOf(a))[0]!;
  const joined = [parts.join(' · ')];
  const lines =
    widestPx(joined) <= roomOf(spot) ? joined : parts.flatMap((part) => wrap(part, roomOf(spot), MOST_LINES));
  const width = widestPx(lines) + 2 * LABEL_PADDING_PX;
  return {
    lines,
    width,
    left: Math.round(Math.max(spot.from, Math.min(spot.leftFor(width), spot.to - width))),
    rise: spot.isAbove ? (lines.length * LINE_PX) / 2 + (isRinged(row) ? 9 : 4) : 0,
  };
}

/** No spot covers the row's own arrow. Above it and by its head is best, and behind its tail is next. */
function spotsOf({ lanes: [lane], origin }: Row, frame: Frame, tailX: number | undefined): Spot[] {
  const { lanesLeft: from, lanesRight: to } = frame;
  const x = lane === undefined ? (from + to) / 2 : laneX(frame, lane);
  if (tailX === undefined) return [{ from, to, isAbove: false, leftFor: (width) => x - width / 2 }];
  const rightOf = (edge: number): Spot => ({ from: edge, to, isAbove: false, leftFor: () => edge });
  const leftOf = (edge: number): Spot => ({ from, to: edge, isAbove: false, leftFor: (width) => edge - width });
  const [right, left] = [rightOf(tailX + TAIL_PX), leftOf(tailX - TAIL_PX)];
  if (lane === origin?.lane) return [right, leftOf(x - HEAD_PX)];
  return tailX < x
    ? [{ ...right, isAbove: true, leftFor: (width) => x - HEAD_PX - width }, left]
    : [{ ...left, isAbove: true, leftFor: () => x + HEAD_PX }, right];
}
