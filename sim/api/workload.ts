import type { History, Operation } from '../../history/operation.ts';
import type { Json } from '../../history/plain-data.ts';
import type { Checker } from '../../history/verdict.ts';
import type { Random } from '../random.ts';

/** An operation that a client invokes. */
export interface Invocation {
  readonly f: string;
  readonly key?: Json;
  readonly value?: Json;
}

export interface RequestOptions {
  /** The client's process id in the history. Default: one not used before. */
  readonly process?: number;
  /** After this long without an answer, the client records `info`. Default: it waits for ever. */
  readonly patienceMs?: number;
  /** This is called with the line that completes the operation. A crash of the node completes it as `info`. */
  readonly done?: (completion: Operation) => void;
}

/** How the nemesis's strategy would like clients to behave. A workload is free to ignore it. */
export interface ClientHabits {
  readonly crowd: 'few' | 'usual' | 'many';
  /** The longest pause between one operation and the next. */
  readonly thinkMs: number;
  readonly patienceMs: number;
  /** A client asks any node, the one that last served it, or always one of its own. */
  readonly routing: 'any' | 'last-ok' | 'own';
  readonly usesOneKey: boolean;
  /** Calls `listener` whenever idle clients should ask a node at once. */
  onSurge(listener: (node: string) => void): void;
}

/** The outside world during one phase of a trial. Its link to the nodes is instant and reliable. */
export interface Clients {
  /** Whether this is the healed phase, in which every fault has ended. */
  readonly healed: boolean;
  readonly history: History;
  readonly random: Random;
  /** The length of the protocol's timers, roughly: the scale on which to pace requests. It grows in a long wait. */
  readonly timeoutMs: number;
  /** The strategy's wishes. A `classic` run and the healed phase have none. */
  readonly habits?: ClientHabits;
  /** @internal The least `timeoutMs` from which a client's patience may be derived. */
  readonly leastTimeoutMs?: number;
  /** @internal How much of a shrunk run's healed phase is recorded if it fails. */
  readonly shortWaitMs?: number | undefined;
  /** The ids of a role's nodes. Default: the first role. */
  nodes(role?: string): readonly string[];
  /** Whether the node is neither crashed nor paused. */
  isRunning(node: string): boolean;
  /** A process id that the history has not used. */
  newProcess(): number;
  /** Hands a request to a node at once. Returns false, and records nothing, if the node is not running. */
  request(node: string, invocation: Invocation, options?: RequestOptions): boolean;
  /** Runs `action` later in this phase. What is still waiting when the phase ends never runs. */
  after(delayMs: number, action: () => void): void;
  /** Calls `listener` whenever a node comes back from a crash in this phase. */
  onRestart(listener: (node: string) => void): void;
}

/** What must have happened by the end of the healed phase. */
export interface Goal {
  /** The value of the `deadline` fact, from which a checker learns what was due. */
  readonly due: Json;
  /** Takes every line of the history in turn, and says whether the goal is met so far. */
  met(line: Operation): boolean;
}

/** What exhaustive search needs to know of clients that each make one request after another. */
export interface ClientPlan {
  /** The function that acts this plan out. */
  readonly drive: Workload['drive'];
  readonly count: number;
  readonly role: string | undefined;
  /** Whether the history is checked for linearizability. */
  readonly hasModel: boolean;
  /** The name of the model, if it needs final operations in a healed phase. */
  readonly finalOperationsOf?: string;
  next(turn: { readonly random: Random; readonly serial: number; readonly history: History }): Invocation;
  /** How long a client waits for an answer, given the length of the protocol's timers. */
  patienceMs(timeoutMs: number): number;
}

/** What clients do, and how their history is judged. It keeps no state of its own between calls. */
export interface Workload {
  /** Starts the clients. Called once for each phase; what the second call needs of the first is in the history. */
  drive(clients: Clients): void;
  readonly checkers: readonly Checker[];
  /** Whether the run tested anything. */
  progressed(history: History): boolean;
  /** A fresh goal. The healed phase ends as soon as it is met. Without one, no progress is required. */
  goal?(nodes: (role?: string) => readonly string[]): Goal;
  /** Requests that expect no answer, by `f`. Each is recorded as a fact of the node that got it. */
  readonly unanswered?: readonly string[];
  /** @internal The clients do not know that a node is crashed or paused, and ask it all the same. */
  readonly asksStoppedNodes?: boolean;
  /** If `drive` only gives out values to propose, this lists each node once for each value, for exhaustive search. */
  proposers?(nodes: (role?: string) => readonly string[]): readonly string[];
  /** `clientWorkload` sets this, so that exhaustive search can make its clients' choices. */
  readonly plan?: ClientPlan;
  /** What progress is called in summaries. Default: `made progress`. */
  readonly progressLabel?: string;
}
