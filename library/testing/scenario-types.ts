import type { Message } from '../../sim/api/actor.ts';
import type { Invocation } from '../../sim/api/workload.ts';
import type { Step } from '../../sim/recording/schedule.ts';
import type { Run } from '../types.ts';

/** Picks the messages that match every field given. */
export interface MessagePattern {
  readonly from?: string;
  readonly to?: string;
  readonly type?: string;
}

/**
 * A cluster in which nothing happens until you say so. A step that does not apply throws, and says what was in flight.
 * So does a step in which a handler throws or an invariant breaks.
 */
export interface Scenario {
  /** A client hands a request to a node. */
  request(node: string, invocation: Invocation): this;
  /** Delivers the oldest matching message in flight. */
  deliver(pattern?: MessagePattern): this;
  /** Delivers matching messages, oldest first and new ones too, until none is left that can arrive. */
  deliverAll(pattern?: MessagePattern): this;
  /** Loses the oldest matching message in flight. */
  drop(pattern?: MessagePattern): this;
  /** Delivers again the latest-sent matching message that has arrived. */
  duplicate(pattern?: MessagePattern): this;
  /** Moves time on to a node's timer, and fires it. Default: the one that is due first. */
  timer(node: string, name?: string): this;
  crash(node: string): this;
  /** SIGKILL. What the node wrote stays, and its connections close. */
  kill(node: string): this;
  /** SIGTERM to a program. Once it has exited, `restart` or `settle` starts its next version. */
  deploy(node: string): this;
  restart(node: string): this;
  pause(node: string): this;
  resume(node: string): this;
  /** Cuts the links between the sides. A node on no side still reaches all. */
  partition(...sides: readonly (readonly string[])[]): this;
  heal(): this;
  /** Ends every fault, and runs until the workload's goal is met or its time is up. No step can follow. */
  settle(): this;
  /** Any line of a schedule, such as a delivery with a crash in the middle of its handler. */
  step(step: Step): this;

  /** A copy of the state of a node that is not crashed. */
  state<State = unknown>(node: string): State;
  /** The matching messages that have been neither delivered nor lost, oldest first. */
  inFlight(pattern?: MessagePattern): (Required<MessagePattern> & { readonly message: Message })[];
  /** The run so far, judged. */
  result(): Run;
  /** Like `result`, but throws the story unless the run is valid. */
  check(): Run;
}
