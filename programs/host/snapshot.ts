/**
 * Records every object that can be reached from some roots, so that whatever a program did to them can be undone.
 *
 * Reading thousands of property descriptors would take longer than most runs. But only a few functions can define a
 * property with attributes of their choice, and the guest reports each use of them (see guest/realm/definitions.ts).
 * All else can only change a value, delete a property, or make an enumerable one, and each of those is cheap to notice.
 */
import { types } from 'node:util';
import { BareObjects } from './bare-objects.ts';
import { isIntact, putBack, type Recorded, record } from './recorded-object.ts';

type Collection = Map<unknown, unknown> | Set<unknown>;

/** A snapshot calls no getter, and no method of the context, so it runs none of a program's code. */
export class Snapshot {
  private readonly objects = new Map<unknown, Recorded>();
  private readonly bare = new BareObjects();
  private readonly others: Recorded[] = [];
  private readonly redefined = new Set<Recorded>();
  private mayAllBeRedefined = false;
  private readonly collections: [target: Collection, entries: [unknown, unknown][]][] = [];

  constructor(roots: readonly unknown[]) {
    const found = new Set(roots);
    for (const target of found) {
      // An instance of this realm's `Object` is the simulator's, and is never given to a program.
      if (Object(target) !== target || target instanceof Object || target === Object.prototype) continue;
      const recorded = record(target as object);
      this.objects.set(target, recorded);
      if (!this.bare.add(recorded)) this.others.push(recorded);
      found.add(recorded.prototype);
      for (const { value, get, set } of recorded.descriptors) found.add(value).add(get).add(set);
      if (!types.isMap(target) && !types.isSet(target)) continue;
      const entries = entriesOf(target);
      this.collections.push([target, entries]);
      for (const [key, value] of entries) found.add(key).add(value);
    }
  }

  /** Notes an object on which a function defines a property. `restore` relies on hearing of every one. */
  noteDefinition(target: unknown): void {
    const recorded = this.objects.get(target);
    if (recorded) this.redefined.add(recorded);
    // A proxy passes the definition on, and does not say to what.
    if (types.isProxy(target)) this.mayAllBeRedefined = true;
  }

  /** Puts every object back. Returns false if that is impossible, as when one was frozen. */
  restore(): boolean {
    for (const [target, entries] of this.collections) refill(target, entries);
    const isRestored = this.mayAllBeRedefined ? [...this.objects.values()].every(putBack) : this.restoreQuickly();
    this.redefined.clear();
    this.mayAllBeRedefined = false;
    return isRestored;
  }

  /** The redefined objects come first, since until then reading a property might call a program's getter. */
  private restoreQuickly(): boolean {
    for (const recorded of this.redefined) if (!putBack(recorded)) return false;
    for (const recorded of this.others) {
      // Freezing redefines properties too, and leaves no other trace on an object that was not extensible anyway.
      if (!isIntact(recorded, !recorded.isExtensible) && !putBack(recorded)) return false;
    }
    return this.bare.changed().every((target) => putBack(this.objects.get(target)!));
  }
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
