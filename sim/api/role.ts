import type { Actor, Message } from './actor.ts';

/** A group of nodes that run the same actor. */
export interface Role<State = unknown> {
  readonly count: number;
  readonly actor: Actor<State, Message, object>;
  /** The id of the node at `index`. Default: the role's first letter and a number from 1, such as `a1`. */
  id?(index: number): string;
  /**
   * An immune role is never crashed, paused, skewed or partitioned, like a service that the protocol takes for
   * granted. The network may delay messages to and from it, but neither loses nor repeats them.
   */
  readonly immune?: boolean;
  /**
   * @internal This marks an immune role that comes last and only answers. The nemesis neither counts nor picks its
   * nodes, and stories leave them out unless they were sent something. So a run that ignores them is as without them.
   */
  readonly onDemand?: boolean;
}

export type Roles = Readonly<Record<string, Role>>;
