/** One object's own properties, prototype and extensibility, as they were before any program ran. */
export type Key = string | symbol;

export interface Recorded {
  readonly target: object;
  readonly prototype: object | null;
  readonly isExtensible: boolean;
  readonly keys: readonly Key[];
  readonly descriptors: readonly PropertyDescriptor[];
}

const { ownKeys, getOwnPropertyDescriptor, getPrototypeOf, isExtensible } = Reflect;

export function record(target: object): Recorded {
  const keys = ownKeys(target);
  const descriptors = keys.map((key) => getOwnPropertyDescriptor(target, key)!);
  return { target, prototype: getPrototypeOf(target), isExtensible: isExtensible(target), keys, descriptors };
}

/** Restores the object. Returns false if that is impossible, as when it was frozen. */
export function putBack(recorded: Recorded): boolean {
  return isIntact(recorded, true) || (repair(recorded) && isIntact(recorded, true));
}

/** Whether the object is as recorded. Unless it `mayBeRedefined`, an ordinary property can differ only in its value. */
export function isIntact(recorded: Recorded, mayBeRedefined: boolean): boolean {
  const { target, keys, descriptors } = recorded;
  if (getPrototypeOf(target) !== recorded.prototype || isExtensible(target) !== recorded.isExtensible) return false;
  const present = ownKeys(target);
  if (present.length !== keys.length) return false;
  for (let at = 0; at < keys.length; at++) {
    const key = keys[at]!;
    if (present[at] !== key) return false;
    const descriptor = descriptors[at]!;
    const { configurable, writable, enumerable } = descriptor;
    if (!mayBeRedefined && configurable && writable && enumerable) {
      if (!Object.is((target as Record<Key, unknown>)[key], descriptor.value)) return false;
    } else if ((configurable || writable) && !isSame(getOwnPropertyDescriptor(target, key), descriptor)) return false;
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
