import type { Description } from '../recording/description.ts';
import type { Decoder } from './decoder.ts';

/**
 * An actor is hosted if it stands for something that runs outside the handlers, such as a program. Its state is then
 * no plain data, so the engine neither guards nor copies it. This file has what the engine asks of such an actor, and
 * host-context.ts has what the engine gives it.
 */
export interface Hosting<State = unknown> {
  /** The real paths of the files that the actor runs or is given, where the protocol's own module does not import them. */
  readonly files: readonly string[];
  /** An actor with sockets sends segments of TCP. The network's faults strike it even in an immune role. */
  readonly sockets?: Sockets;
  /** Whether the actor mounts a file system on its node's disk. */
  readonly mountsDisk: boolean;
  /** Whether the actor is a real server, such as Postgres, that programs use. */
  readonly isService?: true;
  /** Its name and version, on which its runs depend. */
  readonly serverVersion?: string;
  /** Only an actor that has this can be deployed, or started again after it has exited. */
  readonly supervision?: Supervision<State>;
  /** Gives up what the state holds. The engine calls this at a crash, a kill or an exit, and when the run is over. */
  stop(state: State): void;
  /** Gives up what the actor keeps for a run through its nodes' crashes. `run` is the `cluster` of their contexts. */
  endRun?(run: object): void;
  /** Invariants do not see a node that is not up, as while its program loads or after it has exited. */
  isUp(state: State): boolean;
  /** Why the node is not up, if it is not. A run that fails to finish is told with this. */
  absence?(state: State): Absence | undefined;
  /** What the actor still owes and waits for. The engine asks when a run is over, to find calls that can never end. */
  backlog?(state: State): Backlog;
  /** What invariants and scenarios see in place of the state. */
  visibleState(state: State): unknown;
}

/** How a supervisor stops a program, and learns that it has ended. sim/cluster/supervisor.ts has what it then does. */
export interface Supervision<State = unknown> {
  /** How long the program may run on after SIGTERM. */
  readonly graceMs: number;
  /** Whether the program is started again after any exit, and not only after one in a deploy. */
  readonly restarts: boolean;
  /** Whether a deploy changes what a node runs. */
  readonly hasNext: boolean;
  /** Sends SIGTERM. This is a handler, and so a step of the node. */
  terminate(state: State): void;
  exitOf(state: State): Exit | undefined;
  /** Whether the program has taken a client's request or accepted a connection. */
  hasServed(state: State): boolean;
  /** What keeps the program alive, in phrases such as `a timer`. */
  holds(state: State): readonly string[];
}

export interface Exit {
  /** Status 0 is clean. After SIGTERM, so are status 143 and death by that signal. */
  readonly isClean: boolean;
  /** What follows the node's name in a sentence, such as `exited with status 1`. */
  readonly words: string;
  /** Where in the program it happened, such as `api.js:9:3`. */
  readonly place?: string;
  readonly stack?: string;
}

export function exitText({ words, place }: Exit): string {
  return place ? `${words} (${place})` : words;
}

export interface Backlog {
  /** The requests that it has not answered, even if their clients have given up. */
  readonly calls: readonly { readonly id: number; readonly f: string; readonly step: number }[];
  /** What could make it run again: a timer or a disk of its `own`, a message from `peers`, or `nothing`. */
  readonly waitsFor: 'own' | 'peers' | 'nothing';
  /** Whether it has put off work that another node may be waiting for. An interval is taken for housekeeping. */
  readonly hasPlans: boolean;
  /** Whether it has a port, a connection or a call of its disk that would keep it alive. */
  readonly usesDevices?: boolean;
}

export interface Absence {
  /** What follows the node's name in a sentence, such as `exited with status 0`. */
  readonly words: string;
  /** Whether a client's request has gone unserved because of it. */
  readonly wasAsked: boolean;
}

/** What a description needs of the run. All nodes of a run give the same object. */
export interface DecodedRun {
  readonly layout: { readonly system: { readonly decoders?: readonly Decoder[] } };
}

export interface Sockets {
  /** The connection of which the message is a segment. A datagram has none. */
  streamOf(message: object): string | undefined;
  /** What a story says of a message, unless the protocol describes it. */
  describe(message: object, sender: string, run: DecodedRun): Description;
}

/** The network sends this segment, with the `stream` of a connection that it has broken, in place of what it lost. */
export const BROKEN = { type: 'connection reset', kind: 'broken' } as const;

/**
 * Who set a timer. An `actor` means something by each of its timers. A `program` and its libraries also keep house with
 * them, and one timer of the engine stands for all of the program's that have one length. The `runtime` uses timers
 * for latencies, which say nothing of the program's pace. The `supervisor` times a grace period or a restart.
 */
export type TimerPurpose =
  { readonly kind: 'actor' | 'runtime' | 'supervisor' } | { readonly kind: 'program'; readonly lengthMs: number };

export const ACTOR_TIMER: TimerPurpose = { kind: 'actor' };
export const RUNTIME_TIMER: TimerPurpose = { kind: 'runtime' };
