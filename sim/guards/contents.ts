/** Shallow snapshots of plain-data objects, by which the guards notice a change and undo it. */
import { pathTo } from '../../history/difference.ts';

type Fields = Record<string, unknown>;

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

/** What an object holds directly: the items of a list or a Set, or else keys and values in turn. */
export function contentsOf(object: object): unknown[] {
  if (Array.isArray(object)) return object.slice();
  if (object.constructor !== Object) {
    if (object instanceof Set || object instanceof Uint8Array) return [...object];
    if (object instanceof Date) return [object.getTime()];
    if (object instanceof Map) return [...object].flat();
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
  if (object instanceof Date) object.setTime(contents[0] as number);
  else if (object instanceof Uint8Array) object.set(contents as number[]);
  else if (Array.isArray(object)) Object.assign(object, contents, { length: contents.length });
  else if (object instanceof Set) {
    object.clear();
    for (const item of contents) object.add(item);
  } else {
    if (object instanceof Map) object.clear();
    else for (const key of Object.keys(object)) Reflect.deleteProperty(object, key);
    for (let at = 0; at < contents.length; at += 2) {
      if (object instanceof Map) object.set(contents[at], contents[at + 1]);
      else Reflect.set(object, contents[at] as string, contents[at + 1]);
    }
  }
}

/** Whether `value` still equals, at every depth, the `snapshot` that was copied from it. */
export function matches(value: unknown, snapshot: unknown): boolean {
  if (!isObject(snapshot) || !isObject(value)) return Object.is(value, snapshot);
  if (snapshot.constructor === Object) {
    let fields = 0;
    for (const key in snapshot) {
      if (!matches((value as Fields)[key], (snapshot as Fields)[key])) return false;
      fields++;
    }
    return fields === Object.keys(value).length;
  }
  const now = Array.isArray(value) ? value : contentsOf(value);
  const then = Array.isArray(snapshot) ? snapshot : contentsOf(snapshot);
  return now.length === then.length && then.every((item, at) => matches(now[at], item));
}

/** Every object that `root` reaches, itself included, with the shortest path to it. */
export function pathsFrom(root: unknown, name: string): Map<object, string> {
  const paths = new Map<object, string>(isObject(root) ? [[root, name]] : []);
  for (const [object, path] of paths) {
    const entries = object instanceof Map || object instanceof Set ? [...object.entries()] : Object.entries(object);
    for (const [key, item] of entries) {
      if (isObject(item) && !paths.has(item)) paths.set(item, pathTo(path, isObject(key) ? '…' : String(key)));
    }
  }
  return paths;
}
