/** What the decoders of databases share: how a value and a long piece of code read in a story. */
import type { Json } from '../../../history/plain-data.ts';
import { jsonOf } from '../../host/content.ts';

/** Databases send most values as text. This gives the number or the JSON that the text spells exactly, or else the text. */
export function plainValue(text: string): Json {
  return Number.isFinite(Number(text)) && String(Number(text)) === text ? Number(text) : (jsonOf(text) ?? text);
}

/** Leaves out the middle of a long text, since a statement ends in its conditions. */
export function withoutMiddle(text: string, longest: number): string {
  const half = Math.floor((longest - 3) / 2);
  return text.length <= longest ? text : `${text.slice(0, half)} … ${text.slice(-half)}`;
}
