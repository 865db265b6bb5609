/** The text by which the search decides that two states, or two messages, are the same. */
import { CutShort } from '../budget.ts';

const DEEPEST = 500;

/**
 * Two values get the same text only if a handler cannot tell them apart by their contents. Unlike `canonical`, it keeps
 * the order of keys and members, tells undefined from null, and notes where one mutable object is held twice.
 */
export function exactText(value: unknown): string {
  return textOf(value, new Map(), 0);
}

function textOf(value: unknown, seen: Map<object, number>, depth: number): string {
  switch (typeof value) {
    case 'string':
      return `"${value.length}:${value}`;
    case 'number':
      return Object.is(value, -0) ? '-0' : `${value}`;
    case 'bigint':
      return `${value}n`;
    case 'function':
    case 'symbol':
      throw notPlain(`a ${typeof value}`);
    case 'object':
      return value === null ? 'null' : objectText(value, seen, depth + 1);
    default:
      return `${value}`;
  }
}

function objectText(value: object, seen: Map<object, number>, depth: number): string {
  const earlier = seen.get(value);
  if (earlier !== undefined) return `@${earlier}`;
  if (depth > DEEPEST) throw notPlain(`data nested more than ${DEEPEST} deep`);
  const kind = Array.isArray(value) ? 'Array' : (Object.getPrototypeOf(value)?.constructor?.name ?? 'Object');
  const isRecord = kind === 'Object';
  if (!(isRecord || kind === 'Array') || !Object.isFrozen(value)) seen.set(value, seen.size);
  let text = isRecord ? '{' : kind === 'Array' ? '[' : `${kind}[`;
  if (isRecord) {
    for (const key in value) text += `${key.length}:${key}${textOf(value[key as keyof object], seen, depth)},`;
  } else if (kind === 'Date') text += (value as Date).getTime();
  else if (kind === 'Array' || kind === 'Map' || kind === 'Set' || (ArrayBuffer.isView(value) && kind !== 'DataView')) {
    for (const item of value as Iterable<unknown>) text += `${textOf(item, seen, depth)},`;
    if (kind === 'Array') text += irregularKeys(value as unknown[], seen, depth);
  } else throw notPlain(`an instance of ${kind}`);
  return `${text}}`;
}

/** Iteration shows neither the holes of an array nor its named fields. */
function irregularKeys(array: unknown[], seen: Map<object, number>, depth: number): string {
  const keys = Object.keys(array);
  const isDense = keys.length === array.length && (keys.length === 0 || keys.at(-1) === `${keys.length - 1}`);
  return isDense ? '' : textOf({ ...array }, seen, depth);
}

function notPlain(what: string): CutShort {
  return new CutShort(`a state or message holds ${what}, which cannot be compared; keep to plain data`);
}
