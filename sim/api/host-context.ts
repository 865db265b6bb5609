/** What the engine gives a hosted actor (see hosting.ts), and the guards, beyond the context of an ordinary one. */
import type { Disk } from '../disk/disk.ts';
import type { DiskCall } from '../disk/disk-error.ts';
import type { HostEffect } from '../recording/effects.ts';
import type { DiskError } from '../recording/steps.ts';
import type { Actor, Context, Message, Request } from './actor.ts';
import type { DecodedRun, TimerPurpose } from './hosting.ts';

/** The operations that clients wait for. */
export interface OpenCalls {
  readonly open: readonly { readonly id: number; readonly process: number }[];
  /** Notes that a program's `request` threw. The operation is answered as usual. */
  noteThrown(thrown: Thrown): void;
}

export interface Thrown {
  readonly step: number;
  /** The error's name and message. */
  readonly error: string;
  /** Where it was made, such as `client.js:12:5`. */
  readonly place: string | undefined;
}

/** What a host sees of the run. All nodes of a run see the same object, so it can be the key of what they share. */
export interface HostedRun {
  readonly layout: DecodedRun['layout'] & {
    readonly members: readonly { readonly id: string; readonly hasSockets: boolean }[];
  };
  find(id: string): { readonly kernel: Kernel | undefined } | undefined;
  readonly calls: OpenCalls;
  readonly steps: number;
  /** Whether the faults have ended. */
  readonly calm: boolean;
  /** Text that only a trace would show need not be made without one. */
  readonly isTracing: boolean;
}

/** The part of a machine that outlives its process, and is lost only in a crash. */
export interface Kernel {
  /** Sends what the process had written, and closes its ports and connections. */
  closeAll(): void;
  /** Takes a segment that comes while no process runs. */
  answer(segment: Message, from: string): void;
}

export interface HostContext<Sent extends Message = Message> extends Context<Sent> {
  readonly cluster: HostedRun;
  readonly member: { readonly position: number };
  /** What the actor's `start` returned. */
  readonly state: unknown;
  /** A paused node's handler runs only for a client that asks it all the same. */
  readonly status: 'running' | 'paused' | 'crashed';
  /** The node has crashed or been killed inside its handler. Nothing more that the handler does gets out. */
  readonly dying: boolean;
  setTimer(name: string, minMs: number, maxMs?: number, purpose?: TimerPurpose): void;
  /** Adds what a program wrote to the trace of this step. */
  log(text: string): void;
  /** The node calls this before a sync, so that a crash can fall between what the actor has yet to send and the sync. */
  beforeSync: (() => void) | undefined;

  /** A network stack puts itself here. As a node starts, this is the stack of its last process, unless it has crashed. */
  kernel: Kernel | undefined;
  /** A process puts itself here if a kill inside a handler can stop its code at once. */
  process: { kill(): void } | undefined;
  /** Whether a deploy has ever reached the node, which from then on runs its next version. */
  readonly isDeployed: boolean;
  /** Gives a kill its chance to strike before a write to a socket or a file. Returns false if it has struck. */
  survivesKill(): boolean;

  readonly disk: Disk;
  /** Puts a file system in place of the disk of keys. It stays there through crashes. */
  mount(disk: Disk): void;
  /** Gives a crash its chance to strike before a change to the disk or a sync. Returns false if the node is dying. */
  survives(next: 'write' | 'sync'): boolean;
  /** Gives the fault `disk-error` its chance to fail a call. */
  diskError(call: Omit<DiskCall, 'call'>): DiskError | undefined;
  /** Adds an effect to the trace of this step, such as what became of a file. */
  trace(effect: HostEffect): void;
}

/** An actor whose handlers take the engine's own context. The guards hand it on to a hosted actor and to no other. */
export interface HostActor<State = unknown, Sent extends Message = Message> extends Actor<State, Sent> {
  start(context: HostContext<Sent>): State;
  message?(state: State, message: Sent, from: string, context: HostContext<Sent>): void;
  timer?(state: State, name: string, context: HostContext<Sent>): void;
  request?(state: State, request: Request, context: HostContext<Sent>): void;
}
