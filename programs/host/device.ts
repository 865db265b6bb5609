import type { Message } from '../../sim/api/actor.ts';
import type { Host } from '../guest/runtime/host.ts';

/** The simulator's side of something that a program uses, such as the network or the disk. It lasts until a crash. */
export interface Device {
  /** The members that it adds to the guest's `host`. */
  readonly host: Partial<Host>;
  /** Is given each message that reaches the node. It calls the program through `HostedProcess.turn`. */
  receive?(message: Message, from: string): void;
  /** Is called once the program has done all that it will in a step. */
  endStep?(): void;
  /** Whether it holds anything that would keep a real process alive. */
  isBusy?(): boolean;
  /** The program has exited, though its machine runs on. */
  close?(): void;
  /** A timer of its own. `fire` calls the program through `HostedProcess.turn`, and `arm` ends each run of the program. */
  readonly timer?: { readonly name: string; fire(): void; arm(): void };
  /** What it adds to the node's state in a trace. */
  snapshot?(): object | undefined;
}
