import type { Context } from '../../sim/api/actor.ts';
import type { Body } from '../wire.ts';

/** One of the services that Maelstrom runs beside the nodes. */
export interface Service<State = unknown> {
  start(): State;
  /** Gives the reply, or undefined for a type of request that the service does not know. */
  handle(state: State, request: Body, sender: string, context: Pick<Context, 'now' | 'random'>): Body | undefined;
  snapshot(state: State): unknown;
}
