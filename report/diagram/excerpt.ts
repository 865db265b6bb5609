/**
 * Cuts a window of consecutive steps out of a long run, and builds its story. Memory does not grow with the length of
 * the run, and the trace is read only as far as the end of the window.
 */
import type { Operation } from '../../history/operation.ts';
import type { Violation } from '../../history/verdict.ts';
import { endsProcess, type TraceEvent } from '../../sim/recording/trace.ts';
import { type Story, type StoryStep, storyOf } from '../story/build.ts';
import { FaultTracker } from './fault-spans.ts';

/** The payloads of this many recent messages are kept. An older message is shown by its type alone. */
const REMEMBERED_MESSAGES = 1 << 15;
const SHARE_AFTER_FOCUS = 0.1;

type Send = TraceEvent & { readonly event: 'send' };

/** A step, or a line of the history. With neither, it is the start. */
export interface Focus {
  readonly step?: number;
  readonly position?: number;
}

export interface Excerpt {
  /** Steps keep their numbers from the whole run, so `story.steps` is sparse before the first one shown. */
  readonly story: Story;
  readonly steps: readonly StoryStep[];
  /** The faults in force before the first step. */
  readonly faults: FaultTracker;
  /** The step of a line of the history, if that is among the steps. */
  stepOf(position: number): number | undefined;
  /** The process of a line of the history, if that is among the steps. */
  processOf(position: number): Operation['process'] | undefined;
}

export function focusOf(violation: Violation | undefined): Focus {
  return violation?.step === undefined ? { position: violation?.operations?.at(-1) } : { step: violation.step };
}

export function excerptOf(trace: Iterable<TraceEvent>, focus: Focus, mostSteps: number): Excerpt {
  const endAfter = (step: number): number => Math.max(step + Math.floor(mostSteps * SHARE_AFTER_FOCUS), mostSteps);
  const past = new Past();
  const kept: TraceEvent[][] = [];
  let end = focus.position === undefined ? endAfter(focus.step ?? 0) : Infinity;
  let position = 0;
  for (const event of trace) {
    if (event.step > end) break;
    if (event.event === 'history' && position++ === focus.position) end = endAfter(event.step);
    if (event.step === kept.at(-1)?.[0]?.step) kept.at(-1)!.push(event);
    else kept.push([event]);
    if (kept.length > mostSteps + Number(past.steps === 0)) past.absorb(kept.shift()!);
  }
  const offset = Math.max(past.steps - 1, 0);
  const story = renumbered(storyOf(past.steps === 0 ? kept.flat() : past.leadingTo(kept.flat())), offset);
  const processes = kept.flat().flatMap((event) => (event.event === 'history' ? [event.line.process] : []));
  return {
    story,
    steps: story.steps.slice(past.steps),
    faults: past.faults,
    stepOf: (at) => story.historySteps[at - past.historyLines],
    processOf: (at) => processes[at - past.historyLines],
  };
}

/** What the steps before an excerpt left behind. */
class Past {
  steps = 0;
  historyLines = 0;
  readonly faults = new FaultTracker();
  private format: TraceEvent | undefined;
  private readonly states = new Map<string, TraceEvent>();
  private readonly sends: Send[] = [];

  absorb(step: readonly TraceEvent[]): void {
    this.steps++;
    this.format ??= step[0];
    for (const event of step) {
      this.faults.add(event, -1);
      if (event.event === 'history') this.historyLines++;
      else if (event.event === 'state') this.states.set(event.node, event);
      else if (endsProcess(event)) this.states.delete(event.node);
      else if (event.event === 'send') this.sends[event.id % REMEMBERED_MESSAGES] = event;
    }
  }

  /** A trace that stands alone: its step 0 sets every state and sends the earlier messages that `events` name. */
  leadingTo(events: readonly TraceEvent[]): TraceEvent[] {
    const ids = new Map<number, number>();
    const sentHere = new Set(events.flatMap((event) => (event.event === 'send' ? event.id : [])));
    const earlier = new Map<number, Send>();
    for (const event of events) {
      if (!('id' in event) || sentHere.has(event.id)) continue;
      const send = this.sends[event.id % REMEMBERED_MESSAGES];
      earlier.set(event.id, send?.id === event.id ? send : { ...event, event: 'send', message: { type: event.type } });
    }
    const sends = [...earlier.values()].sort((a, b) => a.id - b.id);
    return [this.format!, ...this.states.values(), ...sends, ...events].map((event) => {
      if (event.event === 'send') ids.set(event.id, ids.size);
      return 'id' in event ? { ...event, id: ids.get(event.id)! } : event;
    });
  }
}

function renumbered(story: Story, offset: number): Story {
  if (offset === 0) return story;
  const messages = story.messages.map((message) => ({
    ...message,
    sentStep: message.sentStep + offset,
    arrivals: message.arrivals.map((step) => step + offset),
  }));
  const steps: StoryStep[] = [];
  for (const step of story.steps) {
    steps[step.number + offset] = {
      ...step,
      number: step.number + offset,
      duplicateOf: step.duplicateOf && step.duplicateOf + offset,
      begunAt: step.begunAt && step.begunAt + offset,
      message: step.message && messages[step.message.id],
      sent: step.sent.map(({ id }) => messages[id]!),
    };
  }
  return { ...story, messages, steps, historySteps: story.historySteps.map((step) => step + offset) };
}
