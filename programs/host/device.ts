import type { Message } from '../../sim/api/actor.ts';
import type { Host } from '../guest/runtime/host.ts';

/** The simulator's side of something that a program uses, such as the network or the disk. It lasts until a crash. */
export interface Device {
  /** The members that it adds to the guest's `host`. */
  readonly host: Partial<Host>;
  /** Takes each message that reaches the node, and calls the program through `HostedProcess.turn`. */
  receive?(message: Message, from: string): void;
  /** Finishes a step, once the program has done all that it will in it. */
  endStep?(): void;
  /** Whether it holds anything that would keep a real process alive. */
  isBusy?(): boolean;
  /** The same things, in words. */
  holds?(): string[];
  /** Whether another node has made use of the program through it. */
  hasServed?(): boolean;
  /** Releases what the program held, when it exits while its machine runs on. */
  close?(): void;
  /** A timer of its own. `fire` calls the program through `HostedProcess.turn`, and `arm` sets it after each step. */
  readonly timer?: { readonly name: string; fire(): void; arm(): void };
}
