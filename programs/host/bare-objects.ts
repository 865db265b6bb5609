import type { Key, Recorded } from './recorded-object.ts';

const READ_ONLY = Symbol('read only');

/**
 * The extensible objects that have no enumerable property, as nearly all functions and prototypes are. There are
 * thousands, so what is known of them lies in flat lists, which the processor's cache takes in quickly.
 */
export class BareObjects {
  private readonly targets: object[] = [];
  private readonly prototypes: (object | null)[] = [];
  /** For each target, where its part of `keys` and `values` ends. They list the properties that can change. */
  private readonly ends: number[] = [];
  private readonly keys: Key[] = [];
  private readonly values: unknown[] = [];

  /** Adds the object if it is bare, and returns whether it was. */
  add({ target, prototype, isExtensible, keys, descriptors }: Recorded): boolean {
    if (!isExtensible || descriptors.some(({ enumerable }) => enumerable)) return false;
    descriptors.forEach(({ configurable, writable, value }, at) => {
      if (!configurable && !writable) return;
      this.keys.push(keys[at]!);
      this.values.push(writable ? value : READ_ONLY);
    });
    this.targets.push(target);
    this.prototypes.push(prototype);
    this.ends.push(this.keys.length);
    return true;
  }

  /** Finds the objects that have changed. It assumes that no function has defined a property on any of them. */
  changed(): object[] {
    const { targets, prototypes, ends, keys, values } = this;
    const changed: object[] = [];
    // One copy gathers whatever any of them has gained, since such a property is enumerable.
    const gained = Object.create(null);
    for (let place = 0, at = 0; place < targets.length; at = ends[place++]!) {
      const target = targets[place] as Record<Key, unknown>;
      let isSame = Object.getPrototypeOf(target) === prototypes[place] && Object.isExtensible(target);
      for (; isSame && at < ends[place]!; at++) {
        const key = keys[at]!;
        isSame = Object.hasOwn(target, key) && (values[at] === READ_ONLY || Object.is(target[key], values[at]));
      }
      if (isSame) Object.assign(gained, target);
      else changed.push(target);
    }
    if (Reflect.ownKeys(gained).length === 0) return changed;
    return [...changed, ...targets.filter((target) => Reflect.ownKeys({ ...target }).length > 0)];
  }
}
