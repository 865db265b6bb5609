/** Stacks the rows of a diagram. With two diagrams side by side, the same event gets the same height in both. */
import { type Layout, layOut } from './layout.ts';
import type { Row, Scene } from './scene.ts';

const GAP_BETWEEN_PX = 14;

/** One line across diagrams that stand side by side: for each, its row there, if it has one. */
export type Line = readonly (number | undefined)[];

/** One diagram, or two with their rows level. */
export interface Sheet {
  readonly panes: readonly { readonly left: number; readonly layout: Layout }[];
  readonly lines: readonly Line[];
  /** The top of each line, and then the bottom of the last. */
  readonly tops: readonly number[];
  readonly width: number;
  readonly height: number;
}

export function sheetOf(scenes: readonly Scene[], roomPx: number): Sheet {
  const [first, second] = scenes;
  const lines = second ? pairRows(first!.rows, second.rows) : first!.rows.map((_, at) => [at]);
  let width = -GAP_BETWEEN_PX;
  const panes = scenes.map((scene) => {
    const left = width + GAP_BETWEEN_PX;
    const layout = layOut(scene, Math.floor((roomPx + GAP_BETWEEN_PX) / scenes.length) - GAP_BETWEEN_PX);
    width = left + layout.frame.width;
    return { left, layout };
  });
  const tops = [0];
  for (const line of lines) {
    const boxes = line.flatMap((at, pane) => (at === undefined ? [] : panes[pane]!.layout.boxes[at]!));
    const place = { top: tops.at(-1)!, height: Math.max(...boxes.map(({ height }) => height)) };
    for (const box of boxes) Object.assign(box, place);
    tops.push(place.top + place.height);
  }
  return { panes, lines, tops, width, height: tops.at(-1)! };
}

/** Two runs of one schedule keep its order, but each may lack events that the other has. */
function pairRows(left: readonly Row[], right: readonly Row[]): Line[] {
  const [lastOnLeft, lastOnRight] = [left, right].map((rows) => new Map(rows.map(({ key }, at) => [key, at])));
  const lines: Line[] = [];
  let [l, r] = [0, 0];
  const leftGoesFirst = (a: Row, b: Row): boolean => {
    const [aWaits, bWaits] = [lastOnRight!.get(a.key)! > r, lastOnLeft!.get(b.key)! > l];
    return aWaits === bWaits ? a.timeMs <= b.timeMs : bWaits;
  };
  while (l < left.length || r < right.length) {
    const [a, b] = [left[l], right[r]];
    if (a?.key === b?.key) lines.push([l++, r++]);
    else if (!b || (a && leftGoesFirst(a, b))) lines.push([l++, undefined]);
    else lines.push([undefined, r++]);
  }
  return lines;
}
