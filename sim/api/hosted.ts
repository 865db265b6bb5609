import type { Actor } from './actor.ts';

/** Registered, since a protocol may have been made by another copy of this package. */
const HOSTED = Symbol.for('squall-sim.hosted');

/** Marks an actor whose state is a running program: not plain data, and already cut off from the real world. */
export function markHosted<Marked extends Actor>(actor: Marked): Marked {
  return Object.assign(actor, { [HOSTED]: true });
}

export function isHosted(actor: Actor): boolean {
  return HOSTED in actor;
}
