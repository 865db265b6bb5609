/** What the simulator knows of an actor whose state is a running program, and so is not plain data. */
import type { Actor, Context } from './actor.ts';

/** Registered, since a protocol may have been made by another copy of this package. */
const HOSTED = Symbol.for('squall-sim.hosted');

/** The method by which a running program gives up what it holds. */
export const RELEASE = Symbol.for('squall-sim.release');

/** Call it once nothing will use the node's state again. */
export function release(node: { readonly actor: Actor; state: unknown }): void {
  if (!isHosted(node.actor)) return;
  (node.state as { [RELEASE]?(): void } | undefined)?.[RELEASE]?.();
  node.state = undefined;
}

/** What `program()` tells of its actor. */
export interface HostedProgram {
  /** The real paths of its first file and of its aliases. */
  readonly files: readonly string[];
  /** False for a timer that the runtime sets, such as a disk's latency. Those say nothing of the program's pace. */
  isOwnTimer(name: string): boolean;
  /** False until the program has loaded, and after it has exited. Invariants then do not see it. */
  isUp(state: unknown): boolean;
  /** What invariants see as the state. */
  snapshotOf(state: unknown): unknown;
}

/** The operations that clients wait for. There is one such object for each run, shared by its nodes. */
export interface OpenCalls {
  readonly open: readonly { readonly id: number; readonly process: number }[];
}

/** Only for a hosted actor, whose context is the node itself. */
export function callsOf(context: Context): OpenCalls {
  return (context as Context & { cluster: { calls: OpenCalls } }).cluster.calls;
}

/** Only for a hosted actor. A paused node's handler runs for nothing but a request under Maelstrom's conditions. */
export function isPaused(context: Context): boolean {
  return (context as Context & { status: string }).status === 'paused';
}

export function markHosted<Marked extends Actor>(actor: Marked, program?: HostedProgram): Marked {
  return Object.assign(actor, { [HOSTED]: program });
}

export function isHosted(actor: Actor): boolean {
  return HOSTED in actor;
}

/** Undefined unless `program()` made the actor. */
export function hostedProgram(actor: Actor): HostedProgram | undefined {
  return (actor as { [HOSTED]?: HostedProgram })[HOSTED];
}
