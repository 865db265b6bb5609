/** Finds objects that are changed although more than one node, or more than one run, can reach them. */
import { contentsOf, isObject, pathsFrom, putBack, stillHolds } from './contents.ts';
import { refuse } from './globals.ts';

/** States are walked often enough to visit about this many objects a step, so a large one is walked less often. */
const OBJECTS_A_STEP = 4;
const MEND = 'Make all state afresh in the start handler';

/** One node, from a start to its next crash. */
export interface Life {
  readonly node: string;
  readonly run: SharedObjects;
  /** How many more objects the steps so far have paid to visit. */
  credit: number;
}

interface Sighting {
  /** The last to hold it. */
  holder: Life;
  walk: number;
  /** Kept for the objects of a first state. */
  readonly contents: unknown[] | undefined;
}

interface Shared {
  readonly contents: unknown[];
  /** The last two to hold it, or its path if it is part of an actor. */
  readonly holders: readonly Life[] | string;
}

/** Who has held each object, over all the runs of one system. */
export type Sightings = WeakMap<object, Sighting>;

let walks = 0;

/** The shared objects of one run. Sharing is harmless until one of them changes. */
export class SharedObjects {
  private readonly sightings: Sightings;
  private readonly shared = new Map<object, Shared>();

  /** `actorParts` are the objects that handlers reach through `this`, with their paths. */
  constructor(sightings: Sightings, actorParts: ReadonlyMap<object, string>) {
    this.sightings = sightings;
    for (const [object, path] of actorParts) this.watch(object, path);
  }

  /** Called after each handler, with the state that it left. */
  check(life: Life, state: unknown, isStart: boolean): void {
    if (this.shared.size > 0) this.refuseChanges(life, state);
    life.credit += OBJECTS_A_STEP;
    if (life.credit > 0) life.credit = Math.min(life.credit - this.walk(life, state, isStart), 0);
  }

  private refuseChanges(life: Life, state: unknown): void {
    let complaint: string | undefined;
    for (const [object, { contents, holders }] of this.shared) {
      if (stillHolds(object, contents)) continue;
      complaint ??=
        typeof holders === 'string'
          ? `changed ${holders}, which is shared between all nodes with this actor and kept between runs`
          : `changed ${nameOf(object, state)}, which ${relation(life, holders.find((other) => other !== life)!)}`;
      // Otherwise this run would spoil the next, and the mistake could be neither repeated nor shrunk.
      putBack(object, contents);
    }
    if (complaint) refuse('determinism', `${complaint}. ${MEND}`);
  }

  /** Returns the number of objects visited. */
  private walk(life: Life, state: unknown, isStart: boolean): number {
    const walk = ++walks;
    const waiting = isObject(state) ? [state] : [];
    let visited = 0;
    for (let object = waiting.pop(); object; object = waiting.pop()) {
      const sighting = this.sightings.get(object);
      if (sighting?.walk === walk) continue;
      if (!sighting)
        this.sightings.set(object, { holder: life, walk, contents: isStart ? contentsOf(object) : undefined });
      else {
        sighting.walk = walk;
        if (sighting.holder !== life) this.passOn(object, sighting, life, state);
      }
      visited += 1 + addParts(object, waiting) / OBJECTS_A_STEP;
    }
    return visited;
  }

  private passOn(object: object, sighting: Sighting, life: Life, state: unknown): void {
    const { holder, contents } = sighting;
    sighting.holder = life;
    if (contents && !stillHolds(object, contents)) {
      refuse('determinism', `${nameOf(object, state)} ${relation(life, holder)}, and has been changed. ${MEND}`);
    }
    this.watch(object, [holder, life]);
  }

  private watch(object: object, holders: Shared['holders']): void {
    const isFixed = Object.isFrozen(object) && (Array.isArray(object) || object.constructor === Object);
    if (!isFixed) this.shared.set(object, { contents: contentsOf(object), holders });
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

function relation(life: Life, other: Life): string {
  if (other.run !== life.run) return 'is kept from an earlier run';
  return other.node === life.node ? 'is kept from before its crash' : `is shared with the state of ${other.node}`;
}
