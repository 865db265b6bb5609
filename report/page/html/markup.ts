import { terminalText } from '../../terminal/terminal-text.ts';

/** HTML or SVG that is safe to write as it is. Make it with `html`; `new Markup` is for the project's own constants. */
export class Markup {
  readonly source: string;

  constructor(source: string) {
    this.source = source;
  }
}

/** What a template may hold. Lists are joined, and `false` and `undefined` leave nothing. */
export type Content = Markup | string | number | false | undefined | readonly Content[];

// Lone surrogates and these two noncharacters make an XML file unreadable.
const NOT_XML = /[\p{Cs}\ufffe\uffff]/gu;

/** Text with the characters that cannot or must not be shown written as escapes, such as `\u001b`. */
export function visibleText(text: string): string {
  return terminalText(text).replace(NOT_XML, (character) => `\\u${character.charCodeAt(0).toString(16)}`);
}

/** A template whose values stay text, in an element or in a quoted attribute, in HTML and in SVG. */
export function html(literals: TemplateStringsArray, ...values: readonly Content[]): Markup {
  return new Markup(literals.reduce((source, literal, at) => source + sourceOf(values[at - 1]) + literal));
}

function sourceOf(content: Content): string {
  if (content === false || content === undefined) return '';
  if (content instanceof Markup) return content.source;
  if (typeof content === 'number') return String(content);
  if (Array.isArray(content)) return content.map(sourceOf).join('');
  return visibleText(String(content)).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Text that keeps its line breaks, for an element whose style shows them. `shown` marks up each line. */
export function multiline(text: string, shown: (line: string) => Content = (line) => line): Content {
  return text.split(/\r?\n/).map((line, at) => html`${at > 0 && new Markup('\n')}${shown(line)}`);
}
