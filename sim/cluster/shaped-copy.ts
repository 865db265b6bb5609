/**
 * `copy` from plain-data.ts, made fast for what nodes write to disk over and over. A loop that copies objects of every
 * shape must look up each property that it stores. So each list of keys that comes up often gets a function of its own,
 * which builds the copy as one literal.
 */
import { copy } from '../../history/plain-data.ts';

type Plain = Record<string, unknown>;

/** Objects that are used as maps have ever new keys. These limits leave them to the loop. */
const MOST_SHAPES = 2000;
const MOST_BRANCHES = 24;
const COPIES_BEFORE_COMPILING = 50;

/** A list of keys, as a node in the tree of all that have been seen. */
class Shape {
  readonly keys: readonly string[];
  readonly lastKey: string;
  readonly longer: Shape[] = [];
  copies = 0;
  copier: ((value: Plain) => Plain) | undefined = undefined;

  constructor(keys: readonly string[]) {
    this.keys = keys;
    this.lastKey = keys.at(-1) ?? '';
  }
}

const EMPTY = new Shape([]);
let shapes = 0;

export function shapedCopy(value: unknown): unknown {
  return typeof value === 'object' && value !== null ? copyObject(value) : value;
}

function copyObject(value: object): unknown {
  if (Array.isArray(value)) return value.map(shapedCopy);
  if (value.constructor !== Object) return copy(value);
  let shape: Shape | undefined = EMPTY;
  for (const key in value) {
    shape = withKey(shape, key);
    if (shape === undefined) return copy(value);
  }
  if (shape.copier !== undefined) return shape.copier(value as Plain);
  if (++shape.copies === COPIES_BEFORE_COMPILING) shape.copier = compile(shape.keys);
  return copy(value);
}

function withKey({ keys, longer }: Shape, key: string): Shape | undefined {
  for (let at = 0; at < longer.length; at++) if (longer[at]!.lastKey === key) return longer[at];
  // In a literal, `__proto__` would set the prototype.
  if (shapes >= MOST_SHAPES || longer.length >= MOST_BRANCHES || key === '__proto__') return undefined;
  shapes++;
  longer.push(new Shape([...keys, key]));
  return longer.at(-1);
}

/** Undefined where Node was told to make no code from strings. */
function compile(keys: readonly string[]): Shape['copier'] {
  const fields = keys.map((key) => JSON.stringify(key)).map((key) => `${key}: copy(value[${key}])`);
  try {
    return new Function('copy', `return (value) => ({ ${fields.join(', ')} });`)(shapedCopy);
  } catch {
    return undefined;
  }
}
