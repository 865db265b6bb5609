/** Draws a sheet, which is one diagram or two side by side, as SVG elements. */
import type { Content } from '../page/html/markup.ts';
import { drawHeading, drawRows, headingHeight } from './draw.ts';
import type { Viewport } from './layout.ts';
import { moved, text } from './shapes.ts';
import type { Sheet } from './sheet.ts';
import type { StepAddress } from './step-links.ts';
import { clip, LINE_PX } from './text.ts';

const NAME_PX = 22;

/** Diagrams that stand side by side each have their name and verdict above them. */
export function drawSheetHeading({ panes }: Sheet, isNamed = panes.length > 1): { drawing: Content; height: number } {
  const top = isNamed ? NAME_PX : 0;
  const height = top + Math.max(...panes.map(({ layout }) => headingHeight(layout.frame)));
  const drawing = panes.map(({ left, layout }) => [
    top > 0 && text(left + 8, 11, clip(layout.scene.title, layout.frame.width - 8), 'strong'),
    moved(left, height - headingHeight(layout.frame), drawHeading(layout)),
  ]);
  return { drawing, height };
}

export function drawSheet(
  { panes, lines, tops }: Sheet,
  viewport: Viewport,
  chosenLine = -1,
  addressOf?: StepAddress,
): Content {
  return panes.map(({ left, layout }, pane) => {
    const gaps = lines.map((line, at) => {
      const [top, bottom] = [tops[at]!, tops[at + 1]!];
      const isShown =
        line[pane] === undefined && bottom - top >= LINE_PX && bottom > viewport.top && top < viewport.bottom;
      return isShown && text(layout.frame.notesLeft, (top + bottom) / 2, '(does not happen here)', 'quiet');
    });
    return moved(left, 0, [drawRows(layout, viewport, lines[chosenLine]?.[pane], addressOf), gaps]);
  });
}
