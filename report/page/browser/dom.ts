import { drawLegend, type LegendEntry } from '../../diagram/legend.ts';
import { type Content, html } from '../html/markup.ts';
import type { Place } from '../place.ts';

/** One tab of the page. */
export interface View {
  /** What an address calls it. */
  readonly name: string;
  readonly title: string;
  readonly element: HTMLElement;
  /** Fits the view to its room. The page calls this whenever the view appears or its size may have changed. */
  fit(): void;
  /** Returns false for a key that means nothing here. */
  press(key: string): boolean;
  /** Where the reader is, in full. */
  place(): Place;
  /** Goes to a place. What that leaves out is as it was when the page opened. */
  go(place: Place): void;
}

export function fill(element: Element, content: Content): void {
  element.innerHTML = html`${content}`.source;
}

export function section(className: string, content: Content): HTMLElement {
  const element = Object.assign(document.createElement('section'), { className });
  fill(element, content);
  return element;
}

export function part<Found extends Element = HTMLElement>(parent: ParentNode, selector: string): Found {
  return parent.querySelector<Found>(selector)!;
}

/** The number in a `data-` attribute of the clicked element or an ancestor. */
export function clicked(event: Event, name: string): number | undefined {
  const value = (event.target as Element).closest(`[data-${name}]`)?.getAttribute(`data-${name}`);
  return value == null ? undefined : Number(value);
}

export function fillLegend(element: Element, entries: readonly LegendEntry[]): void {
  const { drawing, height } = drawLegend(entries, element.clientWidth);
  fill(element, html`<svg width="100%" height="${height}">${drawing}</svg>`);
}

const MOVES: Readonly<Record<string, number>> = {
  ArrowDown: 1,
  ArrowUp: -1,
  j: 1,
  k: -1,
  PageDown: 12,
  PageUp: -12,
  End: Infinity,
  Home: -Infinity,
};

/** Where a key leads in a list of `length` items, if it is one that moves. */
export function movedBy(key: string, from: number, length: number): number | undefined {
  const move = MOVES[key];
  return move === undefined ? undefined : Math.max(0, Math.min(from + move, length - 1));
}
