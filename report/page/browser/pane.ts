import { drawSheet, drawSheetHeading } from '../../diagram/draw-sheet.ts';
import { laneX } from '../../diagram/frame.ts';
import { rect } from '../../diagram/shapes.ts';
import type { Sheet } from '../../diagram/sheet.ts';
import type { StepAddress } from '../../diagram/step-links.ts';
import { html } from '../html/markup.ts';
import { fill, part } from './dom.ts';

/** Only what is in sight is drawn, and this much above and below it. */
const OVERSCAN_PX = 600;

export const PANE = html`<div class="sheet" tabindex="0" role="group" aria-label="Steps. The up and down arrows choose one.">
<svg class="heading" aria-hidden="true"></svg><svg class="rows" aria-hidden="true"></svg>
</div>`;

/** What stands out among a sheet's lines. */
export interface Marks {
  readonly chosen: number;
  readonly found: readonly number[];
}

/** One protocol's diagram, in a box that scrolls. */
export class Pane {
  readonly scroller: HTMLElement;
  private readonly heading: SVGElement;
  private readonly canvas: SVGElement;
  private readonly addressOf: StepAddress;
  private sheet!: Sheet;
  private marks: Marks = { chosen: 0, found: [] };
  private drawn = { top: 0, bottom: 0 };

  constructor(scroller: HTMLElement, addressOf: StepAddress) {
    this.scroller = scroller;
    this.addressOf = addressOf;
    this.heading = part<SVGElement>(scroller, '.heading');
    this.canvas = part<SVGElement>(scroller, '.rows');
    scroller.addEventListener('scroll', () => this.drawIfNeeded());
  }

  /** `sheet` holds this diagram alone. It has its name above it if `isNamed`. */
  setSheet(sheet: Sheet, isNamed: boolean, followed: string | undefined): void {
    this.sheet = sheet;
    const { frame, scene } = sheet.panes[0]!.layout;
    const { drawing, height } = drawSheetHeading(sheet, isNamed);
    const lane = scene.lanes.findIndex(({ id }) => id === followed);
    const underline =
      lane >= 0 && rect(laneX(frame, lane) - frame.spacing / 2, height - 3, frame.spacing, 3, 'followed');
    fill(this.heading, [underline, drawing]);
    Object.assign(this.heading.style, { width: `${sheet.width}px`, height: `${height}px` });
    Object.assign(this.canvas.style, { width: `${sheet.width}px`, height: `${sheet.height}px` });
    this.drawn = { top: 0, bottom: 0 };
  }

  /** The line that was clicked, unless the click was on a link or on a fold. */
  lineAt({ target, clientY }: MouseEvent): number | undefined {
    if (!this.canvas.contains(target as Node) || (target as Element).closest('a')) return undefined;
    const y = clientY - this.canvas.getBoundingClientRect().top;
    const at = this.sheet.lines.findLastIndex((_, line) => this.sheet.tops[line]! <= y);
    return this.sheet.panes[0]!.layout.boxes[this.sheet.lines[at]?.[0] ?? -1]?.isFolded ? undefined : at;
  }

  /** The node whose name was clicked. */
  nodeAt({ target, clientX }: MouseEvent): string | undefined {
    if (!this.heading.contains(target as Node)) return undefined;
    const { frame, scene } = this.sheet.panes[0]!.layout;
    const x = clientX - this.heading.getBoundingClientRect().left;
    return scene.lanes[Math.floor((x - frame.lanesLeft) / frame.spacing)]?.id;
  }

  /** Brings the chosen line into sight, and draws. */
  show(marks: Marks): void {
    this.marks = marks;
    this.reveal(this.sheet.tops[marks.chosen]!, this.sheet.tops[marks.chosen + 1]!);
    this.revealLane(this.sheet.lines[marks.chosen]![0]);
    this.draw();
  }

  /** A diagram of many nodes is wider than its box. */
  private revealLane(row: number | undefined): void {
    const { frame, scene } = this.sheet.panes[0]!.layout;
    const lane = scene.rows[row ?? -1]?.lanes[0];
    if (lane === undefined) return;
    const { scrollLeft, clientWidth } = this.scroller;
    const x = laneX(frame, lane);
    if (x < scrollLeft || x > scrollLeft + clientWidth) this.scroller.scrollLeft = x - clientWidth / 2;
  }

  /** A line just out of sight is nudged in. After a jump it goes low in the view, under what led to it. */
  private reveal(top: number, bottom: number): void {
    const { scrollTop, clientHeight } = this.scroller;
    const sightPx = clientHeight - this.heading.clientHeight;
    const nudged = Math.min(top, Math.max(scrollTop, bottom - sightPx));
    const isJump = Math.abs(nudged - scrollTop) > 2 * (bottom - top) || this.drawn.bottom === 0;
    this.scroller.scrollTop = isJump ? Math.min(top, bottom - 0.7 * sightPx) : nudged;
  }

  drawIfNeeded(): void {
    const { scrollTop, clientHeight } = this.scroller;
    const bottom = Math.min(scrollTop + clientHeight, this.sheet.height);
    if (scrollTop < this.drawn.top || bottom > this.drawn.bottom) this.draw();
  }

  private draw(): void {
    const { scrollTop, clientHeight } = this.scroller;
    const { tops, width, height } = this.sheet;
    const { chosen, found } = this.marks;
    this.drawn = {
      top: Math.max(0, Math.floor(scrollTop) - OVERSCAN_PX),
      bottom: Math.min(height, Math.ceil(scrollTop) + clientHeight + OVERSCAN_PX),
    };
    const around = (line: number, style: string) =>
      rect(1, tops[line]! + 1, width - 2, tops[line + 1]! - tops[line]! - 2, style, 3);
    const near = found.filter((line) => tops[line + 1]! > this.drawn.top && tops[line]! < this.drawn.bottom);
    fill(this.canvas, [
      drawSheet(this.sheet, this.drawn, chosen, this.addressOf),
      near.map((line) => around(line, 'found')),
      around(chosen, 'chosen'),
    ]);
    // The drawing is hidden from screen readers, and the details have the same links.
    for (const link of this.canvas.querySelectorAll('a')) link.tabIndex = -1;
  }
}
