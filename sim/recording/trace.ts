/** A trace is all that happened in a run, with messages and states. Stories and diagrams are drawn from it. */
import type { Operation } from '../../history/operation.ts';
import type { Json } from '../../history/plain-data.ts';
import { FAULT_STEPS, type FaultStep } from '../cluster/faults.ts';
import type { Description } from './description.ts';
import type { Effect } from './effects.ts';
import type { DropCause, MessageName, RequestStep } from './steps.ts';

export const TRACE_VERSION = 2;

/** A message in a trace. `id` counts the run's messages, from 0. */
export interface TracedMessage extends Required<MessageName> {
  readonly id: number;
}

type AsEvent<One> = One extends FaultStep ? { readonly event: One['do'] } & Omit<One, 'do'> : never;

/** A step of a fault has the same fields in a trace as in a schedule. A crash and a kill have more. */
export type FaultEvent =
  | AsEvent<Exclude<FaultStep, { do: 'crash' | 'kill' }>>
  | {
      readonly event: 'kill';
      readonly node: string;
      readonly afterEffects?: number;
      readonly logged?: readonly string[];
    }
  | {
      readonly event: 'crash';
      readonly node: string;
      readonly afterEffects?: number;
      readonly lostWrites?: readonly string[];
      /** A key that is in both lists kept a value other than its latest. */
      readonly keptWrites?: readonly string[];
      /** What a program had logged in the step that the crash cut short. */
      readonly logged?: readonly string[];
      /** What became of a program's files. */
      readonly text?: string;
    };

export type Happening =
  | Effect
  | FaultEvent
  | {
      readonly event: 'format';
      readonly version: number;
      readonly nodes: readonly { id: string; role: string; onDemand?: boolean; isHosted?: boolean }[];
    }
  | { readonly event: 'start'; readonly node: string }
  | ({ readonly event: 'send'; readonly message: Json } & Description & TracedMessage)
  | ({ readonly event: 'deliver'; readonly duplicate?: true } & TracedMessage)
  | ({ readonly event: 'drop'; readonly cause: DropCause } & TracedMessage)
  | { readonly event: 'timer'; readonly node: string; readonly name: string }
  | ({ readonly event: 'request' } & Pick<RequestStep, 'node' | 'process' | 'f' | 'key' | 'value'>)
  | { readonly event: 'give-up'; readonly process: number }
  | {
      readonly event: 'state';
      readonly node: string;
      readonly state: Json;
      /** The lines that a program wrote to standard output and error in this step. */
      readonly logged?: readonly string[];
    }
  | {
      /** A supervised program has ended, within the step. Its node is down until its restart. */
      readonly event: 'exit';
      readonly node: string;
      readonly text: string;
      readonly logged?: readonly string[];
    }
  | { readonly event: 'history'; readonly line: Operation }
  | { readonly event: 'calm' }
  | { readonly event: 'halt'; readonly property: string };

/** One line of a trace. `step` is the number of the step during or after which it happened; 0 is the start. */
export type TraceEvent = { readonly time: number; readonly step: number } & Happening;

export function isFaultEvent(event: TraceEvent): event is TraceEvent & FaultEvent {
  return event.event in FAULT_STEPS;
}

/** Whether the event leaves its node without a process, and so without a state. */
export function endsProcess<Event extends TraceEvent>(
  event: Event,
): event is Event & { readonly event: 'crash' | 'kill' | 'exit' } {
  return event.event === 'crash' || event.event === 'kill' || event.event === 'exit';
}
