/** Stacks the rows of a diagram. With two diagrams side by side, the same event gets the same height in both. */
import { type Layout, layOut } from './layout.ts';
import type { Row, Scene } from './scene.ts';

const GAP_BETWEEN_PX = 14;
/** The room that is left for a run of folded lines. */
const FOLD_PX = 8;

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

/** Each diagram has `roomPx` to itself. */
export function sheetOf(scenes: readonly Scene[], roomPx: number): Sheet {
  const [first, second] = scenes;
  const lines = second ? pairRows(first!.rows, second.rows) : first!.rows.map((_, at) => [at]);
  let width = -GAP_BETWEEN_PX;
  const panes = scenes.map((scene) => {
    const left = width + GAP_BETWEEN_PX;
    const layout = layOut(scene, roomPx);
    width = left + layout.frame.width;
    return { left, layout };
  });
  return stacked({ panes, lines, width }, () => true);
}

/** Gives each line its place, and folds those that are not to be shown. The boxes of the sheet's layouts move with them. */
export function stacked(
  { panes, lines, width }: Omit<Sheet, 'tops' | 'height'>,
  isShown: (line: number) => boolean,
): Sheet {
  const tops = [0];
  let isStriped = false;
  lines.forEach((line, index) => {
    const boxes = line.flatMap((at, pane) => (at === undefined ? [] : panes[pane]!.layout.boxes[at]!));
    const isFolded = !isShown(index);
    const foldPx = index + 1 === lines.length || isShown(index + 1) ? FOLD_PX : 0;
    const height = isFolded ? foldPx : Math.max(...boxes.map(({ leastHeight }) => leastHeight));
    const top = tops.at(-1)!;
    if (!isFolded) isStriped = !isStriped;
    for (const box of boxes) Object.assign(box, { top, height, isFolded, isStriped });
    tops.push(top + height);
  });
  return { panes, lines, tops, width, height: tops.at(-1)! };
}

/** One diagram of a sheet by itself, with its rows still level with the other's. */
export function paneOf(sheet: Sheet, pane: number): Sheet {
  const { layout } = sheet.panes[pane]!;
  const lines = sheet.lines.map((line) => [line[pane]]);
  return { ...sheet, panes: [{ left: 0, layout }], lines, width: layout.frame.width };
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
