/**
 * Builds a story from a trace. A story is a run as numbered steps, in plain data with no wording yet. Building one
 * takes time and memory in proportion to the trace.
 */

import { isClient, NEMESIS, type Operation } from '../../history/operation.ts';
import { type Json, plainlyEqual } from '../../history/plain-data.ts';
import type { Violation } from '../../history/verdict.ts';
import { DISK_TIMER } from '../../programs/disk/thread-pool.ts';
import { requestedPort, streamOf } from '../../programs/network/describe.ts';
import { FAULT_STEPS } from '../../sim/cluster/faults.ts';
import type { Description } from '../../sim/recording/description.ts';
import { channelOf, type DropCause } from '../../sim/recording/schedule.ts';
import {
  endsProcess,
  type FaultEvent,
  isFaultEvent,
  type TracedMessage,
  type TraceEvent,
} from '../../sim/recording/trace.ts';
import { numberConnections, numberNotes } from './connections.ts';
import { keepTellingFields, wordParts } from './long-messages.ts';
import { describePayload } from './values.ts';

type EventOf<Kind extends TraceEvent['event']> = TraceEvent & { readonly event: Kind };

export interface StoryMessage extends TracedMessage, Description {
  readonly payload: Json;
  /** The protocol's own description, or else one made from the payload. */
  text: string;
  /** The port that it asks for, if it is a program's request for a connection. */
  readonly port?: number;
  /** The connection of which it is a segment, and that one's number where two nodes have several at once. */
  readonly stream?: string;
  connection?: number;
  /** The segment that asked for that connection. */
  readonly opening?: StoryMessage;
  readonly sentStep: number;
  /** The steps that handled it. None if it was lost or is still under way; several if it was duplicated. */
  readonly arrivals: number[];
  /** `step` is the step during or after which it was lost. */
  lost?: { readonly cause: DropCause; readonly step: number; readonly time: number };
}

/** An event between two steps, which gets no number. The only `history` event here is the healed phase's deadline. */
export type UncountedEvent = EventOf<'give-up' | 'calm' | 'history' | FaultEvent['event']>;

export interface StoryStep {
  readonly number: number;
  /** What was handled, or the fault. Step 0, in which every node starts, has the trace's `format` event. */
  readonly event: EventOf<'deliver' | 'timer' | 'request' | 'format' | FaultEvent['event']>;
  /** The node that acts or is struck. */
  readonly node?: string;
  /** Whether that node runs a program, most of whose state a trace cannot see. */
  readonly isHosted: boolean;
  /** The message that is handled. */
  readonly message?: StoryMessage;
  /** The step that first handled this same message. */
  duplicateOf?: number;
  /** The id of a message that was sent later on the same link, and arrived earlier. */
  overtakenBy?: number;
  /** The step that took in the start of a program's message, whose rest this step gets. */
  begunAt?: number;
  /** A stale reply answers the message `answers`, but the asker has since sent `supersededBy`. Both are ids. */
  late?: { readonly answers: number; readonly supersededBy: number };
  /** The node's state, which is undefined while it is crashed. The two are one object if the step changed nothing. */
  readonly before?: Json;
  after?: Json;
  readonly sent: StoryMessage[];
  /** The facts that the step recorded and the operations that it completed. */
  readonly facts: Operation[];
  /** What it did to its disk and its timers, and its program's exit. */
  readonly effects: EventOf<'write' | 'sync' | 'note' | 'exit' | 'set-timer' | 'cancel-timer'>[];
  /** The lines that a program wrote to standard output and error. */
  logged?: { readonly node: string; readonly text: string }[];
  /** The events between this step and the next. */
  readonly uncounted: UncountedEvent[];
}

export interface StoryViolation extends Violation {
  /** The step at which it shows. */
  readonly step: number;
  /** The steps of the history lines that it involves. */
  readonly involved: readonly number[];
  /** The process of the first of those lines. */
  readonly process?: Operation['process'];
  /** Whether it is about how the run ended, and not about any one step. */
  readonly isOfWholeRun: boolean;
}

export interface Story {
  /** The nodes, each with its first state. */
  readonly nodes: readonly { readonly id: string; readonly role: string; readonly state?: Json }[];
  /** The steps, indexed by number. */
  readonly steps: readonly StoryStep[];
  /** The messages, indexed by id. */
  readonly messages: readonly StoryMessage[];
  /** For each line of the history, the step during or after which it was written. */
  readonly historySteps: readonly number[];
  readonly violations: readonly StoryViolation[];
}

/** Whether the step is the end of a program's calls to its file system. */
export function isFileCall({ isHosted, event }: StoryStep): boolean {
  return isHosted && event.event === 'timer' && event.name === DISK_TIMER;
}

export function storyOf(trace: Iterable<TraceEvent>, violations: readonly Violation[] = []): Story {
  const builder = new StoryBuilder();
  for (const event of trace) builder.add(event);
  const { steps, messages, historySteps, unused } = builder;
  const nodes = builder.nodes.filter(({ id }) => !unused.has(id));
  keepTellingFields(messages, builder.cutShort);
  wordParts(messages);
  numberConnections(messages);
  numberNotes(messages, builder.notes);
  const last = steps.length - 1;
  const hasHealed = steps.some(({ uncounted }) => uncounted.some(({ event }) => event === 'calm'));
  const placed = violations.map((violation) => {
    const involved = (violation.operations ?? []).flatMap((at) => historySteps[at] ?? []);
    const step = violation.step ?? involved.at(-1);
    const isOfWholeRun = violation.kind === 'liveness' || (step === undefined && hasHealed);
    const process = builder.historyProcesses[violation.operations?.[0] ?? -1];
    return { ...violation, step: Math.min(step ?? last, last), involved, process, isOfWholeRun };
  });
  return { nodes, steps, messages, historySteps, violations: placed };
}

class StoryBuilder {
  nodes: { id: string; role: string; state?: Json }[] = [];
  /** The nodes that are there on demand, and have been sent nothing. */
  readonly unused = new Set<string>();
  readonly steps: StoryStep[] = [];
  readonly messages: StoryMessage[] = [];
  readonly historySteps: number[] = [];
  readonly historyProcesses: Operation['process'][] = [];
  /** The messages whose text was made from the payload, and could not hold all of it. */
  readonly cutShort: StoryMessage[] = [];
  /** These are copies, since the story adds to their words. */
  readonly notes: EventOf<'note'>[] = [];
  private readonly hosted = new Set<string | undefined>();
  private readonly states = new Map<string, Json>();
  /** For each end of a connection: the step that took in the start of a message which is not yet whole. */
  private readonly begun = new Map<string, number>();
  /** By connection: the segment that asked for it. */
  private readonly openings = new Map<string | undefined, StoryMessage>();
  /** By link: the highest id that has arrived. */
  private readonly newestArrived = new Map<string, number>();
  /** The last message sent, for each link and type. */
  private readonly newestSent = new Map<string, StoryMessage>();
  /** Whether the next line of the history only repeats the request or the giving up that came before it. */
  private expectsEcho = false;

  add(event: TraceEvent): void {
    const step = this.steps.at(-1)!;
    if ('logged' in event && event.logged) {
      step.logged = [...(step.logged ?? []), ...event.logged.map((text) => ({ node: event.node, text }))];
    }
    switch (event.event) {
      case 'send':
        this.send(event, step);
        break;
      case 'drop':
        this.messages[event.id]!.lost = { cause: event.cause, step: event.step, time: event.time };
        break;
      case 'state':
        if (event.logged && plainlyEqual(this.states.get(event.node), event.state)) break;
        this.states.set(event.node, event.state);
        if (step.number > 0) step.after = event.state;
        else for (const node of this.nodes) if (node.id === event.node) node.state = event.state;
        break;
      case 'history':
        this.append(event, step);
        break;
      case 'exit':
        this.states.delete(event.node);
        if (step.number > 0) step.after = undefined;
        step.effects.push(event);
        break;
      case 'note':
        this.notes.push({ ...event });
        step.effects.push(this.notes.at(-1)!);
        break;
      case 'write':
      case 'sync':
      case 'set-timer':
      case 'cancel-timer':
        step.effects.push(event as StoryStep['effects'][number]);
        break;
      case 'give-up':
      case 'calm':
        this.expectsEcho = event.event === 'give-up';
        step.uncounted.push(event as UncountedEvent);
        break;
      case 'start':
      case 'halt':
        break;
      default:
        if (isFaultEvent(event) && FAULT_STEPS[event.event].isUncounted) step.uncounted.push(event);
        else this.begin(event as StoryStep['event']);
    }
  }

  private begin(event: StoryStep['event']): void {
    if (event.event === 'format') {
      this.nodes = event.nodes.map(({ id, role }) => ({ id, role }));
      for (const { id, onDemand } of event.nodes) if (onDemand) this.unused.add(id);
      for (const { id, isHosted } of event.nodes) if (isHosted) this.hosted.add(id);
    }
    const message = event.event === 'deliver' ? this.messages[event.id] : undefined;
    const node = 'node' in event ? event.node : message?.to;
    const before = node === undefined ? undefined : this.states.get(node);
    const after = endsProcess(event) ? undefined : before;
    if (endsProcess(event)) this.states.delete(event.node);
    const number = this.steps.length;
    const isHosted = this.hosted.has(node);
    const step = {
      number,
      event,
      node,
      isHosted,
      message,
      before,
      after,
      sent: [],
      facts: [],
      effects: [],
      uncounted: [],
    };
    if (message) this.arrive(message, step);
    this.expectsEcho = event.event === 'request';
    this.steps.push(step);
  }

  private arrive(message: StoryMessage, step: StoryStep): void {
    if (message.stream !== undefined) {
      // TCP neither repeats nor reorders, and one connection owes nothing to another.
      message.arrivals.push(step.number);
      this.joinPieces(message, step);
      return;
    }
    const link = channelOf(message.from, message.to, '');
    const newest = this.newestArrived.get(link) ?? -1;
    if (message.arrivals.length > 0) step.duplicateOf = message.arrivals[0];
    else if (newest > message.id) step.overtakenBy = newest;
    else this.newestArrived.set(link, message.id);
    message.arrivals.push(step.number);

    const question = this.steps[message.sentStep]!.message;
    if (question?.from !== message.to || this.isBroadcast(message)) return;
    const latest = this.newestSent.get(channelOf(question.from, question.to, question.type))!;
    if (latest.text !== question.text) step.late = { answers: question.id, supersededBy: latest.id };
  }

  private joinPieces({ stream, to, parts, isPartial }: StoryMessage, step: StoryStep): void {
    const end = `${stream} ${to}`;
    if (parts) {
      step.begunAt = this.begun.get(end);
      this.begun.delete(end);
    }
    if (isPartial && !this.begun.has(end)) this.begun.set(end, step.number);
  }

  private isBroadcast({ id, type, sentStep }: StoryMessage): boolean {
    const neighbours = [this.messages[id - 1], this.messages[id + 1]];
    return neighbours.some((other) => other?.sentStep === sentStep && other.type === type);
  }

  private send(event: EventOf<'send'>, step: StoryStep): void {
    const { id, from, to, type, ordinal, message: payload } = event;
    const { parts, detail, isPartial, isRoutine } = event;
    const isDescribed = event.text !== undefined || parts !== undefined;
    const { text, isCut } = isDescribed ? { text: event.text ?? '', isCut: false } : describePayload(type, payload);
    const [port, stream] = [requestedPort(payload), streamOf(payload)];
    const wire = { port, stream, opening: this.openings.get(stream), parts, detail, isPartial, isRoutine };
    const message = { id, from, to, type, ordinal, payload, text, ...wire, sentStep: step.number, arrivals: [] };
    this.messages.push(message);
    if (port !== undefined) this.openings.set(stream, message);
    this.unused.delete(to);
    if (isCut) this.cutShort.push(message);
    this.newestSent.set(channelOf(from, to, type), message);
    step.sent.push(message);
  }

  private append(event: EventOf<'history'>, step: StoryStep): void {
    const { line } = event;
    this.historySteps.push(step.number);
    this.historyProcesses.push(line.process);
    if (this.expectsEcho) this.expectsEcho = false;
    else if (isClient(line)) step.facts.push(line);
    else if (line.process === NEMESIS && line.f === 'deadline') step.uncounted.push(event);
  }
}
