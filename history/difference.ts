import { type Json, show } from './plain-data.ts';

/** Where two values first differ, in words: `log[2].term`, and what each has there. */
export interface Difference {
  readonly path: string;
  readonly before: string;
  readonly after: string;
}

export function firstDifference(
  before: Json | undefined,
  after: Json | undefined,
  path: string,
): Difference | undefined {
  if (before === after) return undefined;
  if (!isComposite(before) || !isComposite(after) || Array.isArray(before) !== Array.isArray(after)) {
    return { path, before: shown(before), after: shown(after) };
  }
  for (const key of new Set([...Object.keys(before), ...Object.keys(after)])) {
    const found = firstDifference(before[key], after[key], pathTo(path, key));
    if (found) return found;
  }
  return undefined;
}

/** The path of a field or an item, as JavaScript would spell it. */
export function pathTo(path: string, key: string): string {
  if (/^\d+$/.test(key)) return `${path}[${key}]`;
  return /^[a-z_$][\w$]*$/i.test(key) ? `${path}.${key}` : `${path}[${show(key)}]`;
}

function isComposite(value: Json | undefined): value is Readonly<Record<string, Json>> {
  return typeof value === 'object' && value !== null;
}

function shown(value: Json | undefined): string {
  return value === undefined ? 'absent' : show(value);
}
