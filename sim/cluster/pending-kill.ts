/**
 * Decides, before each effect of a handler and at its end, whether the node is killed there. The effects of an actor
 * are its sends and replies. Those of a node with sockets are its replies, and its writes to sockets and files.
 */
export type KillTrap = (effectsDone: number, isEnd: boolean) => boolean;

/** A kill that waits for a handler, or has struck inside the one that is running. */
export class PendingKill {
  private readonly trap: KillTrap;
  /** The effects of the running handler so far. */
  effectsDone = 0;
  hasStruck = false;

  constructor(trap: KillTrap) {
    this.trap = trap;
  }

  /** Whether the kill strikes before the next effect, or at the end of the handler. */
  strikes(isEnd: boolean): boolean {
    this.hasStruck = this.trap(this.effectsDone, isEnd);
    if (!this.hasStruck) this.effectsDone = isEnd ? 0 : this.effectsDone + 1;
    return this.hasStruck;
  }
}
