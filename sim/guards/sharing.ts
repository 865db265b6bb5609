/** Catches a change to an object that more than one node, or more than one run, can reach. */
import { isPlainObject } from '../../history/built-in-types.ts';
import { contentsOf, isObject, pathsFrom, putBack, stillHolds } from './contents.ts';
import { refuse } from './globals.ts';

/** States are walked often enough to visit about this many objects a step, so a large one is walked less often. */
const OBJECTS_A_STEP = 4;
const ADVICE = 'Make all state afresh in the start handler';

/** One node, from a start to its next crash. */
export interface Incarnation {
  readonly node: string;
  readonly run: SharedObjects;
  /** How many more objects may be visited. Each step adds to it, and each walk of the state takes from it. */
  credit: number;
}

interface Ownership {
  /** The last incarnation whose state held the object. */
  holder: Incarnation;
  walk: number;
  /** A snapshot, kept only for the objects that a start handler returned. */
  readonly contents: unknown[] | undefined;
}

interface Shared {
  readonly contents: unknown[];
  /** The last two incarnations that held the object, or its path if it is part of an actor. */
  readonly holders: readonly Incarnation[] | string;
}

/** Who has held each object, over all the runs of one system. */
export type Owners = WeakMap<object, Ownership>;

let walks = 0;

/** The shared objects of one run. Sharing is harmless until one of them changes. */
export class SharedObjects {
  private readonly owners: Owners;
  private readonly survivors: Set<object>;
  private readonly shared = new Map<object, Shared>();

  /**
   * `actorParts` are the objects that handlers reach through `this`, with their paths. `survivors` gains each object
   * that is found to outlive a run and could be changed.
   */
  constructor(owners: Owners, actorParts: ReadonlyMap<object, string>, survivors: Set<object>) {
    this.survivors = survivors;
    this.owners = owners;
    for (const [object, path] of actorParts) this.watch(object, path);
  }

  /** Checks the state that a handler has just left. */
  check(incarnation: Incarnation, state: unknown, isStart: boolean): void {
    if (this.shared.size > 0) this.refuseChanges(incarnation, state);
    incarnation.credit += OBJECTS_A_STEP;
    if (incarnation.credit > 0)
      incarnation.credit = Math.min(incarnation.credit - this.walk(incarnation, state, isStart), 0);
  }

  private refuseChanges(incarnation: Incarnation, state: unknown): void {
    let complaint: string | undefined;
    for (const [object, { contents, holders }] of this.shared) {
      if (stillHolds(object, contents)) continue;
      complaint ??=
        typeof holders === 'string'
          ? `changed ${holders}, which is shared between all nodes with this actor and kept between runs`
          : `changed ${nameOf(object, state)}, which ${relation(incarnation, holders.find((other) => other !== incarnation)!)}`;
      // A change that stayed would spoil the next run, and the mistake could be neither repeated nor shrunk.
      putBack(object, contents);
    }
    if (complaint) refuse('determinism', `${complaint}. ${ADVICE}`);
  }

  /** Returns the number of objects visited. */
  private walk(incarnation: Incarnation, state: unknown, isStart: boolean): number {
    const walk = ++walks;
    const waiting = isObject(state) ? [state] : [];
    let visited = 0;
    for (let object = waiting.pop(); object; object = waiting.pop()) {
      const ownership = this.owners.get(object);
      if (ownership?.walk === walk) continue;
      if (!ownership)
        this.owners.set(object, { holder: incarnation, walk, contents: isStart ? contentsOf(object) : undefined });
      else {
        ownership.walk = walk;
        if (ownership.holder !== incarnation) this.passOn(object, ownership, incarnation, state);
      }
      visited += 1 + addParts(object, waiting) / OBJECTS_A_STEP;
    }
    return visited;
  }

  private passOn(object: object, ownership: Ownership, incarnation: Incarnation, state: unknown): void {
    const { holder, contents } = ownership;
    ownership.holder = incarnation;
    if (contents && !stillHolds(object, contents)) {
      refuse(
        'determinism',
        `${nameOf(object, state)} ${relation(incarnation, holder)}, and has been changed. ${ADVICE}`,
      );
    }
    this.watch(object, [holder, incarnation]);
  }

  private watch(object: object, holders: Shared['holders']): void {
    const isFixed = Object.isFrozen(object) && (Array.isArray(object) || isPlainObject(object));
    if (isFixed) return;
    this.shared.set(object, { contents: contentsOf(object), holders });
    if (typeof holders === 'string' || holders[0]!.run !== this) this.survivors.add(object);
  }
}

/** Adds the objects that `object` holds to `parts`, and returns how many things of any kind it holds. */
function addParts(object: object, parts: object[]): number {
  if (ArrayBuffer.isView(object)) return 0;
  const items = Array.isArray(object)
    ? object
    : object.constructor === Object
      ? Object.values(object)
      : contentsOf(object);
  for (const item of items) if (isObject(item)) parts.push(item);
  return items.length;
}

function nameOf(object: object, state: unknown): string {
  return pathsFrom(state, 'state').get(object) ?? 'an object';
}

function relation(incarnation: Incarnation, other: Incarnation): string {
  if (other.run !== incarnation.run) return 'is kept from an earlier run';
  return other.node === incarnation.node
    ? 'is kept from before its crash'
    : `is shared with the state of ${other.node}`;
}
