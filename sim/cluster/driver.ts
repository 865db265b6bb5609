import type { Operation } from '../../history/operation.ts';
import type { Envelope } from '../network/envelope.ts';
import type { Node, Timer } from './node.ts';

/** Whoever chooses a cluster's steps: a seeded scheduler, a schedule, or a search. The cluster tells it what is new. */
export interface Driver {
  sent(envelope: Envelope): void;
  timerSet?(timer: Timer): void;
  answered?(requestId: number, completion: Operation): void;
  restarted?(node: Node): void;
  /** A pause or a clog has ended. */
  unblocked?(): void;
  /** The result of a handler's call of `random`, or undefined to draw it from the node's own generator. */
  draw?(node: Node, bound: number): number | undefined;
}
