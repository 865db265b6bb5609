import { type Content, html, type Markup } from '../page/html/markup.ts';
import { LINE_PX } from './text.ts';

/** From the middle of a line of text to its baseline. */
const BASELINE_PX = 4;

export function text(x: number, middleY: number, words: Content, style = ''): Markup {
  return html`<text x="${x}" y="${middleY + BASELINE_PX}" class="${style}">${words}</text>`;
}

/** The middle of line `at`, among `count` lines that are centred on `middleY`. */
export function lineY(middleY: number, at: number, count: number): number {
  return middleY + (at - (count - 1) / 2) * LINE_PX;
}

export function rect(x: number, y: number, width: number, height: number, style: string, radius = 0): Markup {
  return html`<rect x="${x}" y="${y}" width="${width}" height="${height}" rx="${radius}" class="${style}"/>`;
}

export function path(commands: string, style: string): Markup {
  return html`<path d="${commands}" class="${style}"/>`;
}

export function circle(x: number, y: number, radius: number, style: string): Markup {
  return html`<circle cx="${x}" cy="${y}" r="${radius}" class="${style}"/>`;
}

export function diamond(x: number, y: number): Markup {
  return path(`M${x - 6} ${y}l6 -6l6 6l-6 6z`, 'dot');
}

export function cross(x: number, y: number): Markup {
  return path(`M${x - 4} ${y - 4}l8 8m0 -8l-8 8`, 'cross');
}

/** An arrowhead whose point is at x. `heading` is 1 for right and -1 for left. */
export function tip(x: number, y: number, heading: number, style: string): Markup {
  return path(`M${x} ${y}l${-8 * heading} -4v8z`, `tip ${style}`);
}

export function moved(x: number, y: number, drawing: Content): Markup {
  return html`<g transform="translate(${x} ${y})">${drawing}</g>`;
}
