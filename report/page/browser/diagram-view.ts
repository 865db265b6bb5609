import { drawSheet, drawSheetHeading } from '../../diagram/draw-sheet.ts';
import { diagramLegend } from '../../diagram/legend.ts';
import { hasNote, type Scene } from '../../diagram/scene.ts';
import { rect } from '../../diagram/shapes.ts';
import { type Sheet, sheetOf } from '../../diagram/sheet.ts';
import { html } from '../html/markup.ts';
import { detailsOf } from './details.ts';
import { fill, fillLegend, movedBy, part, section, type View } from './dom.ts';

/** Only what is in sight is drawn, and this much above and below it. */
const OVERSCAN_PX = 600;

const SKELETON = html`
<div class="sheet" tabindex="0" role="group" aria-label="Steps. The up and down arrows choose one.">
<svg class="heading" aria-hidden="true"></svg><svg class="rows" aria-hidden="true"></svg>
</div>
<div class="legend"></div>
<form class="controls">
<button type="button" value="ArrowUp" title="Up arrow">↑ Back</button>
<button type="button" value="ArrowDown" title="Down arrow">↓ Next</button>
<button type="button" value="s" title="The step that sent this message (S)">Sender</button>
<label>Step <input type="number" min="0"></label>
</form>
<aside class="details" aria-live="polite"></aside>`;

/** One diagram, or two side by side, of which one line is always chosen. */
export class DiagramView implements View {
  readonly title: string;
  readonly element: HTMLElement;
  private readonly scenes: readonly Scene[];
  private readonly scroller: HTMLElement;
  private readonly canvas: SVGElement;
  private sheet: Sheet | undefined;
  private drawn = { top: 0, bottom: 0 };
  private chosen = 0;

  constructor(title: string, scenes: readonly Scene[]) {
    this.title = title;
    this.scenes = scenes;
    this.element = section(scenes.length > 1 ? 'diagram pair' : 'diagram', SKELETON);
    this.scroller = part(this.element, '.sheet');
    this.canvas = part<SVGElement>(this.element, '.rows');
    this.scroller.addEventListener('scroll', () => this.drawIfNeeded());
    this.canvas.addEventListener('click', ({ clientY }) => {
      const y = clientY - this.canvas.getBoundingClientRect().top;
      this.choose(this.sheet!.lines.findLastIndex((_, at) => this.sheet!.tops[at]! <= y));
    });
    const controls = part(this.element, '.controls');
    controls.addEventListener('click', ({ target }) => target instanceof HTMLButtonElement && this.press(target.value));
    controls.addEventListener('submit', (event) => event.preventDefault());
    controls.addEventListener('change', ({ target }) => this.showStep((target as HTMLInputElement).valueAsNumber));
  }

  fit(): void {
    const isFirst = !this.sheet;
    fillLegend(part(this.element, '.legend'), diagramLegend(this.scenes));
    this.sheet = sheetOf(this.scenes, this.scroller.clientWidth);
    const { width, height } = this.sheet;
    const { drawing, height: headingPx } = drawSheetHeading(this.sheet);
    const heading = part<SVGElement>(this.element, '.heading');
    fill(heading, drawing);
    Object.assign(heading.style, { width: `${width}px`, height: `${headingPx}px` });
    Object.assign(this.canvas.style, { width: `${width}px`, height: `${height}px` });
    this.drawn = { top: 0, bottom: 0 };
    this.choose(isFirst ? this.openingLine() : this.chosen);
  }

  press(key: string): boolean {
    const { lines } = this.sheet!;
    const { rows, focus } = this.scenes[0]!;
    const row = lines[this.chosen]?.[0];
    const jumps: Record<string, number | undefined> = { s: rows[row ?? -1]?.origin?.row, v: focus };
    this.choose(key in jumps ? this.lineOf(jumps[key]) : (movedBy(key, this.chosen, lines.length) ?? -1));
    return key in jumps || movedBy(key, 0, 1) !== undefined;
  }

  /** Chooses that step, or the nearest one that is shown. */
  showStep(step: number): void {
    const { rows } = this.scenes[0]!;
    const row = rows.findIndex((one) => one.step >= step);
    if (!Number.isNaN(step)) this.showRow(row < 0 ? rows.length - 1 : row);
  }

  showRow(row: number): void {
    this.choose(this.lineOf(row));
  }

  private lineOf(row: number | undefined): number {
    return row === undefined ? -1 : this.sheet!.lines.findIndex((line) => line[0] === row);
  }

  private openingLine(): number {
    const differs = (row: number | undefined, pane: number): boolean =>
      row !== undefined && hasNote(this.scenes[pane]!.rows[row]!, 'difference');
    const difference = this.scenes.length > 1 ? this.sheet!.lines.findIndex((line) => line.some(differs)) : -1;
    return difference < 0 ? this.lineOf(this.scenes[0]!.focus) : difference;
  }

  private choose(at: number): void {
    const line = this.sheet!.lines[at];
    if (!line) return;
    this.chosen = at;
    fill(
      part(this.element, '.details'),
      this.scenes.map((scene, pane) => detailsOf(scene, line[pane])),
    );
    const row = this.scenes[0]!.rows[line[0] ?? -1];
    part<HTMLInputElement>(this.element, 'input').value = String(row?.step ?? '');
    part<HTMLButtonElement>(this.element, '[value=s]').disabled = (row?.origin?.row ?? -1) < 0;
    this.reveal(this.sheet!.tops[at]!, this.sheet!.tops[at + 1]!);
    this.draw();
  }

  /** A line just out of sight is nudged in. After a jump it goes low in the view, under what led to it. */
  private reveal(top: number, bottom: number): void {
    const { scrollTop, clientHeight } = this.scroller;
    const sightPx = clientHeight - part<SVGElement>(this.element, '.heading').clientHeight;
    const nudged = Math.min(top, Math.max(scrollTop, bottom - sightPx));
    const isJump = Math.abs(nudged - scrollTop) > 2 * (bottom - top) || this.drawn.bottom === 0;
    this.scroller.scrollTop = isJump ? Math.min(top, bottom - 0.7 * sightPx) : nudged;
  }

  private drawIfNeeded(): void {
    const { scrollTop, clientHeight } = this.scroller;
    const bottom = Math.min(scrollTop + clientHeight, this.sheet!.height);
    if (scrollTop < this.drawn.top || bottom > this.drawn.bottom) this.draw();
  }

  private draw(): void {
    const { scrollTop, clientHeight } = this.scroller;
    const { tops, width, height } = this.sheet!;
    this.drawn = {
      top: Math.max(0, Math.floor(scrollTop) - OVERSCAN_PX),
      bottom: Math.min(height, Math.ceil(scrollTop) + clientHeight + OVERSCAN_PX),
    };
    const [top, bottom] = [tops[this.chosen]!, tops[this.chosen + 1]!];
    const outline = rect(1, top + 1, width - 2, bottom - top - 2, 'chosen', 3);
    fill(this.canvas, [drawSheet(this.sheet!, this.drawn, this.chosen), outline]);
  }
}
