/** Records every object that can be reached from some roots, so that whatever a program did to them can be undone. */
import { types } from 'node:util';

type Key = string | symbol;
type Collection = Map<unknown, unknown> | Set<unknown>;

interface Recorded {
  readonly target: object;
  readonly prototype: object | null;
  readonly isExtensible: boolean;
  readonly keys: readonly Key[];
  readonly descriptors: readonly PropertyDescriptor[];
}

const { ownKeys, getOwnPropertyDescriptor, getPrototypeOf, isExtensible } = Reflect;

/** It calls no getter, and no method of the context, so it runs none of a program's code. */
export class Snapshot {
  private readonly objects: Recorded[] = [];
  private readonly collections: [target: Collection, entries: [unknown, unknown][]][] = [];

  constructor(roots: readonly unknown[]) {
    const found = new Set(roots);
    for (const target of found) {
      // An instance of this realm's `Object` is the simulator's, and is never given to a program.
      if (Object(target) !== target || target instanceof Object || target === Object.prototype) continue;
      const recorded = record(target as object);
      this.objects.push(recorded);
      found.add(recorded.prototype);
      for (const { value, get, set } of recorded.descriptors) found.add(value).add(get).add(set);
      if (!types.isMap(target) && !types.isSet(target)) continue;
      const entries = entriesOf(target);
      this.collections.push([target, entries]);
      for (const [key, value] of entries) found.add(key).add(value);
    }
  }

  /** False if something cannot be put back, as when an object was frozen. */
  restore(): boolean {
    for (const [target, entries] of this.collections) refill(target, entries);
    return this.objects.every((recorded) => isIntact(recorded) || (repair(recorded) && isIntact(recorded)));
  }
}

function record(target: object): Recorded {
  const keys = ownKeys(target);
  const descriptors = keys.map((key) => getOwnPropertyDescriptor(target, key)!);
  return { target, prototype: getPrototypeOf(target), isExtensible: isExtensible(target), keys, descriptors };
}

function isIntact(recorded: Recorded): boolean {
  const { target, keys, descriptors } = recorded;
  if (getPrototypeOf(target) !== recorded.prototype || isExtensible(target) !== recorded.isExtensible) return false;
  const present = ownKeys(target);
  if (present.length !== keys.length) return false;
  for (let at = 0; at < keys.length; at++) {
    if (present[at] !== keys[at]) return false;
    const descriptor = descriptors[at]!;
    const canChange = descriptor.configurable || descriptor.writable;
    if (canChange && !isSame(getOwnPropertyDescriptor(target, keys[at]!), descriptor)) return false;
  }
  return true;
}

function isSame(one: PropertyDescriptor | undefined, other: PropertyDescriptor): boolean {
  return (
    one !== undefined &&
    Object.is(one.value, other.value) &&
    one.writable === other.writable &&
    one.enumerable === other.enumerable &&
    one.configurable === other.configurable &&
    one.get === other.get &&
    one.set === other.set
  );
}

/** Touches only what differs, since V8 drops the optimised code that relied on a property. */
function repair({ target, prototype, keys, descriptors }: Recorded): boolean {
  // A program can see the order of keys. So all that stand after one that it deleted are defined anew.

  let inOrder = 0;
  for (const key of ownKeys(target)) {
    if (key === keys[inOrder]) inOrder++;
    else Reflect.deleteProperty(target, key);
  }
  keys.forEach((key, at) => {
    const descriptor = descriptors[at]!;
    if (!isSame(getOwnPropertyDescriptor(target, key), descriptor)) Reflect.defineProperty(target, key, descriptor);
  });
  return Reflect.setPrototypeOf(target, prototype);
}

function entriesOf(target: Collection): [unknown, unknown][] {
  return [...(types.isMap(target) ? Map.prototype.entries.call(target) : Set.prototype.entries.call(target))];
}

function refill(target: Collection, entries: readonly [unknown, unknown][]): void {
  const present = entriesOf(target);
  const isKept = ([key, value]: [unknown, unknown], at: number): boolean =>
    key === present[at]![0] && value === present[at]![1];
  if (present.length === entries.length && entries.every(isKept)) return;
  if (types.isMap(target)) {
    Map.prototype.clear.call(target);
    for (const [key, value] of entries) Map.prototype.set.call(target, key, value);
  } else {
    Set.prototype.clear.call(target);
    for (const [key] of entries) Set.prototype.add.call(target, key);
  }
}
