/** Shallow snapshots of plain-data objects, by which the guards notice a change and undo it. */
import { isBytes, isDate, isMap, isPlainObject, isSet } from '../../history/built-in-types.ts';
import { pathTo } from '../../history/difference.ts';
import { compiledFor } from '../cluster/shaped-copy.ts';

type Fields = Record<string, unknown>;

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

/** What an object holds directly: the items of a list or a Set, or else keys and values in turn. */
export function contentsOf(object: object): unknown[] {
  if (Array.isArray(object)) return object.slice();
  if (object.constructor !== Object) {
    if (isSet(object) || isBytes(object)) return [...object];
    if (isDate(object)) return [object.getTime()];
    if (isMap(object)) return [...object].flat();
  }
  const contents: unknown[] = [];
  for (const key of Object.keys(object)) contents.push(key, (object as Fields)[key]);
  return contents;
}

export function stillHolds(object: object, contents: readonly unknown[]): boolean {
  const now = contentsOf(object);
  return now.length === contents.length && now.every((item, at) => Object.is(item, contents[at]));
}

export function putBack(object: object, contents: readonly unknown[]): void {
  if (isDate(object)) object.setTime(contents[0] as number);
  else if (isBytes(object)) object.set(contents as number[]);
  else if (Array.isArray(object)) Object.assign(object, contents, { length: contents.length });
  else if (isSet(object)) {
    object.clear();
    for (const item of contents) object.add(item);
  } else {
    if (isMap(object)) object.clear();
    else for (const key of Object.keys(object)) Reflect.deleteProperty(object, key);
    for (let at = 0; at < contents.length; at += 2) {
      if (isMap(object)) object.set(contents[at], contents[at + 1]);
      else Reflect.set(object, contents[at] as string, contents[at + 1]);
    }
  }
}

/** Whether `value` still equals, at every depth, the `snapshot` that was copied from it. */
export function matches(value: unknown, snapshot: unknown): boolean {
  if (!isObject(snapshot) || !isObject(value)) return Object.is(value, snapshot);
  const isList = Array.isArray(snapshot);
  const compiled = isList ? undefined : compiledFor(snapshot);
  if (compiled?.fits(value)) return compiled.agree(value, snapshot, matches);
  if (!isList && (snapshot.constructor === Object || isPlainObject(snapshot))) {
    let unmatched = 0;
    for (const key in value) {
      const now = (value as Fields)[key];
      const then = (snapshot as Fields)[key];
      if (now !== then ? !matches(now, then) : now === 0 && !Object.is(now, then)) return false;
      if (now === undefined && !(key in snapshot)) return false;
      unmatched++;
    }
    for (const _ in snapshot) unmatched--;
    return unmatched === 0;
  }
  const now = Array.isArray(value) ? value : contentsOf(value);
  const then = isList ? snapshot : contentsOf(snapshot);
  if (now.length !== then.length) return false;
  for (let at = 0; at < then.length; at++) if (!matches(now[at], then[at])) return false;
  return true;
}

/** Every object that `root` reaches, itself included, with the shortest path to it. */
export function pathsFrom(root: unknown, name: string): Map<object, string> {
  const paths = new Map<object, string>(isObject(root) ? [[root, name]] : []);
  for (const [object, path] of paths) {
    const entries = isMap(object) || isSet(object) ? [...object.entries()] : Object.entries(object);
    for (const [key, item] of entries) {
      if (isObject(item) && !paths.has(item)) paths.set(item, pathTo(path, isObject(key) ? '…' : String(key)));
    }
  }
  return paths;
}
