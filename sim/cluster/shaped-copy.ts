/**
 * `copy` from plain-data.ts, made fast for what nodes send and store over and over. A loop that handles objects of every
 * shape must look up each property by its name. So each list of keys that comes up often gets functions of its own.
 */
import { copy } from '../../history/plain-data.ts';

/** Objects that are used as maps have ever new keys. These limits leave them to the loop. */
const MOST_SHAPES = 2000;
const MOST_BRANCHES = 24;
const SIGHTINGS_BEFORE_COMPILING = 50;

/** Functions for the plain objects that have one list of keys. */
export interface Compiled {
  copy<Value>(value: Value): Value;
  /** Whether `value` is a plain object with these keys, in this order. */
  fits(value: object): boolean;
  /** Whether each field of one is identical to that of the other, or else `alike` it. Both must fit. */
  agree(one: object, other: object, alike: (one: unknown, other: unknown) => boolean): boolean;
}

/** A list of keys, as a node in the tree of all that have been seen. */
class Shape {
  readonly keys: readonly string[];
  readonly lastKey: string;
  readonly longer: Shape[] = [];
  sightings = 0;
  compiled: Compiled | undefined = undefined;

  constructor(keys: readonly string[]) {
    this.keys = keys;
    this.lastKey = keys.at(-1) ?? '';
  }
}

const EMPTY = new Shape([]);
let shapes = 0;

export function shapedCopy<Value>(value: Value): Value {
  return typeof value === 'object' && value !== null ? (copyObject(value) as Value) : value;
}

function copyObject(value: object): unknown {
  if (Array.isArray(value)) return copyList(value);
  const compiled = compiledFor(value);
  return compiled === undefined ? copy(value) : compiled.copy(value);
}

function copyList(list: readonly unknown[]): unknown[] {
  const items = list.slice();
  for (let at = 0; at < items.length; at++) {
    const item = items[at];
    if (typeof item === 'object' && item !== null) items[at] = copyObject(item);
  }
  return items;
}

/** The functions for the value's shape, if it is a plain object of a common one. */
export function compiledFor(value: object): Compiled | undefined {
  if (value.constructor !== Object) return undefined;
  let shape: Shape | undefined = EMPTY;
  for (const key in value) {
    shape = withKey(shape, key);
    if (shape === undefined) return undefined;
  }
  if (shape.compiled === undefined && ++shape.sightings === SIGHTINGS_BEFORE_COMPILING) {
    shape.compiled = compile(shape.keys);
  }
  return shape.compiled;
}

function withKey({ keys, longer }: Shape, key: string): Shape | undefined {
  for (let at = 0; at < longer.length; at++) if (longer[at]!.lastKey === key) return longer[at];
  // In a literal, `__proto__` would set the prototype.
  if (shapes >= MOST_SHAPES || longer.length >= MOST_BRANCHES || key === '__proto__') return undefined;
  shapes++;
  longer.push(new Shape([...keys, key]));
  return longer.at(-1);
}

/**
 * A field that holds an object mostly holds one of the same shape as last time, so each field tries that shape first.
 * The result is undefined where Node was told to make no code from strings.
 */
function compile(keys: readonly string[]): Compiled | undefined {
  const fields = keys.map((key, at) => ({ name: JSON.stringify(key), last: `last${at}` }));
  const copies = fields.map(
    ({ name, last }) => `${name}: typeof (item = value[${name}]) !== 'object' || item === null ? item
      : Array.isArray(item) ? copyList(item)
      : (${last}?.fits(item) || (${last} = compiledFor(item))) ? ${last}.copy(item) : copy(item)`,
  );
  const agreements = fields.map(
    ({ name, last }) => `(is((a = one[${name}]), (b = other[${name}])) ||
      (${last}?.fits(a) && ${last}.fits(b) ? ${last}.agree(a, b, alike) : alike(a, b)))`,
  );
  const source = `${fields.map(({ last }) => `let ${last};`).join(' ')}
    return {
      copy(value) {
        let item;
        return { ${copies.join(', ')} };
      },
      fits(value) {
        if (value?.constructor !== Object) return false;
        let at = 0;
        for (const key in value) if (key !== keys[at++]) return false;
        return at === ${keys.length};
      },
      agree(one, other, alike) {
        let a, b;
        return ${[...agreements, 'true'].join(' && ')};
      },
    };`;
  const helpers = { keys, compiledFor, copyList, copy, is: Object.is };
  try {
    return new Function(...Object.keys(helpers), source)(...Object.values(helpers));
  } catch {
    return undefined;
  }
}
