/** Drawings use a monospaced font, so that text can be measured without a browser. */
import { visibleText } from '../page/html/markup.ts';

export const FONT_PX = 11.5;
export const LINE_PX = 14;
/** A column is a little wider than the advance of the widest common monospaced font. */
export const COLUMN_PX = 7;

// Scripts and emoji that come from another font, and are up to two columns wide.
const WIDE = /[^\0-\u052f\u2000-\u22ff✓✕]/gu;

export function widthPx(text: string): number {
  const shown = visibleText(text);
  return (shown.length + (shown.match(WIDE)?.length ?? 0)) * COLUMN_PX;
}

export function widestPx(lines: readonly string[]): number {
  return lines.reduce((widest, line) => Math.max(widest, widthPx(line)), 0);
}

/** Breaks text into lines no wider than `roomPx`, at spaces where it can. What does not fit ends in an ellipsis. */
export function wrap(text: string, roomPx: number, mostLines: number): string[] {
  const lines: string[] = [];
  let rest = visibleText(text);
  while (widthPx(rest) > roomPx) {
    if (lines.length === mostLines - 1) return [...lines, `${head(rest, roomPx - COLUMN_PX)}…`];
    const fitting = head(rest, roomPx);
    const space = rest.lastIndexOf(' ', fitting.length);
    const end = space > fitting.length / 3 ? space : fitting.length;
    lines.push(rest.slice(0, end));
    rest = rest.slice(end).trimStart();
  }
  return [...lines, rest];
}

export function clip(text: string, roomPx: number): string {
  return wrap(text, roomPx, 1)[0]!;
}

/** The longest start of `text` that fits, and at least one character. */
function head(text: string, roomPx: number): string {
  let start = '';
  let usedPx = 0;
  for (const character of text) {
    usedPx += widthPx(character);
    if (usedPx > roomPx && start !== '') break;
    start += character;
  }
  return start;
}
