import { diagramLegend } from '../../diagram/legend.ts';
import { hasNote, type Row, type Scene } from '../../diagram/scene.ts';
import { paneOf, type Sheet, sheetOf, stacked } from '../../diagram/sheet.ts';
import { stepAddress } from '../../diagram/step-links.ts';
import { html } from '../html/markup.ts';
import type { Place } from '../place.ts';
import { CONTROLS, filterBar, KEY_HELP } from './controls.ts';
import { detailsOf } from './details.ts';
import { fill, fillLegend, movedBy, part, section, type View } from './dom.ts';
import { concerns, mentions } from './filters.ts';
import { PANE, Pane } from './pane.ts';

/** One diagram, or two that scroll together, of which one line is always chosen. */
export class DiagramView implements View {
  readonly name: string;
  readonly title: string;
  readonly element: HTMLElement;
  private readonly scenes: readonly Scene[];
  private readonly nodes: readonly string[];
  private readonly panes: readonly Pane[];
  private readonly searchBox: HTMLInputElement;
  private sheet!: Sheet;
  private roomPx = 0;
  private chosen = -1;
  private followed: string | undefined;
  /** The lines of the followed node, in order, or else all. The chosen line is shown too, whichever node's it is. */
  private listed: readonly number[] = [];
  private shown: ReadonlySet<number> = new Set();
  /** Those of the listed lines that match the search. */
  private found: readonly number[] = [];

  constructor(name: string, title: string, scenes: readonly Scene[]) {
    this.name = name;
    this.title = title;
    this.scenes = scenes;
    this.nodes = [...new Set(scenes.flatMap(({ lanes }) => lanes.map(({ id }) => id)))];
    this.element = section(
      scenes.length > 1 ? 'diagram pair' : 'diagram',
      html`${filterBar(this.nodes)}<div class="sheets">${scenes.map(() => PANE)}</div>${CONTROLS}
<aside class="details" aria-live="polite"></aside><footer><div class="legend"></div>${KEY_HELP}</footer>`,
    );
    this.panes = [...this.element.querySelectorAll<HTMLElement>('.sheet')].map(
      (scroller, pane) => new Pane(scroller, stepAddress(scenes[pane]!, pane)),
    );
    this.searchBox = part(this.element, '[type=search]');
    this.listen();
  }

  fit(): void {
    fillLegend(part(this.element, '.legend'), diagramLegend(this.scenes));
    // The browser rounds a box's width, and half a pixel too many would bring a scroll bar.
    const roomPx = this.panes[0]!.scroller.clientWidth - 1;
    // A phone's window changes its height as the reader scrolls, which must not move the diagram.
    if (roomPx === this.roomPx) {
      for (const pane of this.panes) pane.drawIfNeeded();
      return;
    }
    this.roomPx = roomPx;
    this.sheet = sheetOf(this.scenes, roomPx);
    this.filter(this.followed, this.chosen < 0 ? this.openingLine() : this.chosen);
  }

  press(key: string): boolean {
    if (key === 's') this.choose(this.senderLine());
    else if (key === 'v') this.choose(this.violationLine());
    else if (key === 'n' || key === 'p') this.chooseMatch(key === 'n' ? 1 : -1);
    else if (key === 'f') this.follow(this.followed === undefined ? this.chosenNode() : undefined);
    else if (key === '/') this.searchBox.select();
    else {
      const lines = [...new Set([...this.listed, this.chosen])].sort((a, b) => a - b);
      const at = movedBy(key, lines.indexOf(this.chosen), lines.length);
      if (at === undefined) return false;
      this.choose(lines[at]!);
    }
    return true;
  }

  place(): Place {
    const { pane, at, row } = this.chosenRow();
    return {
      ...(row.isStep ? { step: row.step } : { row: at }),
      side: pane > 0 ? pane + 1 : undefined,
      node: this.followed,
      find: this.searchBox.value,
    };
  }

  go({ step, row, side = 1, node, find = '' }: Place): void {
    const pane = this.scenes[side - 1] ? side - 1 : 0;
    const line = this.lineOf(step === undefined ? row : this.nearestRow(step, pane), pane);
    const followed = this.nodes.find((id) => id === node);
    const isSameFilter = followed === this.followed && find === this.searchBox.value;
    this.searchBox.value = find;
    const wanted = line < 0 ? this.openingLine() : line;
    if (isSameFilter) this.choose(wanted);
    else this.filter(followed, wanted);
  }

  private listen(): void {
    for (const pane of this.panes) {
      pane.scroller.addEventListener('click', (event) => {
        const node = pane.nodeAt(event);
        if (node === undefined) this.choose(pane.lineAt(event) ?? -1);
        else this.follow(node === this.followed ? undefined : node);
      });
      pane.scroller.addEventListener('scroll', () => this.scrollWith(pane));
    }
    for (const button of this.element.querySelectorAll<HTMLButtonElement>('button[value]')) {
      button.addEventListener('click', () => this.press(button.value));
    }
    const stepBox = part<HTMLInputElement>(this.element, '[type=number]');
    stepBox.addEventListener('change', () => {
      if (stepBox.value !== '') this.choose(this.lineOf(this.nearestRow(stepBox.valueAsNumber, 0), 0));
    });
    const nodeBox = part<HTMLSelectElement>(this.element, 'select');
    nodeBox.addEventListener('change', () => this.follow(this.nodes[Number(nodeBox.value)]));
    this.searchBox.addEventListener('input', () => {
      this.search();
      if (this.found.length === 0 || this.found.includes(this.chosen)) this.choose(this.chosen);
      else this.chooseMatch(1);
    });
    this.searchBox.addEventListener('keydown', ({ key, shiftKey }) => {
      if (key === 'Enter') this.chooseMatch(shiftKey ? -1 : 1);
      if (key === 'Escape') this.searchBox.blur();
    });
  }

  /** The other pane's own event then finds both level, and so ends the echo. */
  private scrollWith({ scroller: moved }: Pane): void {
    for (const { scroller } of this.panes) {
      if (Math.abs(scroller.scrollTop - moved.scrollTop) >= 1) scroller.scrollTop = moved.scrollTop;
    }
  }

  /** Follows a node from its last line up to the chosen one, or without a node shows all lines again. */
  private follow(node: string | undefined): void {
    const lines = this.linesOf(node);
    this.filter(node, lines.findLast((line) => line <= this.chosen) ?? lines[0] ?? this.chosen);
  }

  private filter(node: string | undefined, chosen: number): void {
    this.followed = node;
    this.listed = this.linesOf(node);
    part<HTMLSelectElement>(this.element, 'select').value = String(this.nodes.indexOf(node!));
    this.search();
    this.unfold([...this.listed, chosen]);
    this.choose(chosen);
  }

  private linesOf(node: string | undefined): number[] {
    const all = this.sheet.lines.map((_, line) => line);
    return node === undefined ? all : all.filter((line) => this.has(line, (row, scene) => concerns(scene, row, node)));
  }

  private search(): void {
    const text = this.searchBox.value;
    this.found = text === '' ? [] : this.listed.filter((line) => this.has(line, (row) => mentions(row, text)));
  }

  /** Shows these lines, and folds the rest. */
  private unfold(lines: Iterable<number>): void {
    this.shown = new Set(lines);
    this.sheet = stacked(this.sheet, (line) => this.shown.has(line));
    this.panes.forEach((pane, at) => {
      pane.setSheet(paneOf(this.sheet, at), this.panes.length > 1, this.followed);
    });
  }

  private choose(line: number): void {
    const rows = this.sheet.lines[line];
    if (!rows) return;
    this.chosen = line;
    if (!this.shown.has(line)) this.unfold([...this.shown, line]);
    const { found, element, scenes } = this;
    const details = part(element, '.details');
    fill(
      details,
      scenes.map((_, pane) => detailsOf(scenes, pane, rows[pane], this.searchBox.value)),
    );
    details.scrollTop = 0;
    part<HTMLInputElement>(element, '[type=number]').value = String(scenes[0]!.rows[rows[0] ?? -1]?.step ?? '');
    part<HTMLButtonElement>(element, '[value=s]').disabled = this.senderLine() < 0;
    part<HTMLButtonElement>(element, '[value=v]').disabled = this.violationLine() < 0;
    part(element, '.matches').hidden = this.searchBox.value === '';
    const count = found.includes(line) ? `${found.indexOf(line) + 1} of ${found.length}` : `${found.length} found`;
    part(element, 'output').textContent = count;
    for (const pane of this.panes) pane.show({ chosen: line, found });
  }

  /** Goes to the next match or the previous one, and round from the last to the first. */
  private chooseMatch(direction: 1 | -1): void {
    const lines = direction > 0 ? this.found : this.found.toReversed();
    this.choose(lines.find((line) => Math.sign(line - this.chosen) === direction) ?? lines[0] ?? -1);
  }

  private has(line: number, test: (row: Row, scene: Scene) => boolean): boolean {
    return this.sheet.lines[line]!.some(
      (at, pane) => at !== undefined && test(this.scenes[pane]!.rows[at]!, this.scenes[pane]!),
    );
  }

  /** The chosen line's row in the first diagram that has one. */
  private chosenRow(): { pane: number; at: number; row: Row } {
    const line = this.sheet.lines[this.chosen]!;
    const pane = line.findIndex((at) => at !== undefined);
    return { pane, at: line[pane]!, row: this.scenes[pane]!.rows[line[pane]!]! };
  }

  private chosenNode(): string | undefined {
    const { pane, row } = this.chosenRow();
    return this.scenes[pane]!.lanes[row.lanes[0] ?? -1]?.id;
  }

  /** The row of that step, or of the nearest one that is shown. */
  private nearestRow(step: number, pane: number): number {
    const { rows } = this.scenes[pane]!;
    const row = rows.findIndex((one) => one.step >= step);
    return row < 0 ? rows.length - 1 : row;
  }

  private lineOf(row: number | undefined, pane: number): number {
    return row === undefined ? -1 : this.sheet.lines.findIndex((line) => line[pane] === row);
  }

  private senderLine(): number {
    const { pane, row } = this.chosenRow();
    return this.lineOf(row.origin?.row, pane);
  }

  private violationLine(): number {
    const pane = this.scenes.findIndex(({ violationRow }) => violationRow !== undefined);
    return this.lineOf(this.scenes[pane]?.violationRow, pane);
  }

  private openingLine(): number {
    const differs = (_: unknown, line: number): boolean => this.has(line, (row) => hasNote(row, 'difference'));
    const difference = this.scenes.length > 1 ? this.sheet.lines.findIndex(differs) : -1;
    return difference < 0 ? this.lineOf(this.scenes[0]!.focus, 0) : difference;
  }
}
