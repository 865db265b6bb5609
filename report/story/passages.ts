/**
 * Joins the steps that a reader takes as one event into a passage, which a story gives one number range. A program needs
 * a step for each file call, for each part of a handshake and for each piece of a write that the network has cut.
 */
import { CONNECTION_ACCEPTED } from '../../programs/network/describe.ts';
import { isFileCall, type StoryMessage, type StoryStep } from './build.ts';
import { outcomeTexts } from './phrases.ts';

/** A longer wait between two steps may be part of the cause, so the second gets a line and a time of its own. */
const LONGEST_GAP_MS = 20;
const IMMEDIATE_TIMER = /^[01]ms\b/;

export interface Passage {
  /** They are consecutive, but for the file calls of other nodes. */
  readonly steps: readonly StoryStep[];
  /** The one whose action the passage opens with. */
  readonly lead: StoryStep;
  /** The step at which a server got a request, and the answer that `lead` gets, if the passage tells both. */
  readonly exchange?: { readonly asked: StoryStep; readonly answer: readonly StoryMessage[] };
  /** What it sends and need not mention, since that is routine or the next passage opens with it. */
  readonly unsaid?: readonly StoryMessage[];
  /** The last of the routine steps that follow it, which are in its range and are not told. */
  readonly lastUntold?: StoryStep;
  /** What it opens with, in words that rely on what the story has already told. */
  readonly shortText?: string;
}

/** `isInterrupted` says whether the story has something to tell right after a step, such as a loss. */
export function passagesOf(steps: readonly StoryStep[], isInterrupted: (step: StoryStep) => boolean): Passage[] {
  const passages: { steps: StoryStep[]; lead: StoryStep }[] = [];
  const adjoin = (last: StoryStep, next: StoryStep): boolean =>
    !isInterrupted(last) && next.event.time - last.event.time <= LONGEST_GAP_MS;
  for (const step of steps) {
    const passage = { steps: [step], lead: step };
    const opening = passages.at(-1);
    if (opening && isPrelude(opening.lead, step) && adjoin(opening.steps.at(-1)!, step)) {
      passage.steps.unshift(...passages.pop()!.steps);
    }
    // File calls of different nodes cannot affect one another, so those of each node are told together.
    const isAside = (other: Passage): boolean =>
      isQuietFileCall(step) &&
      !isInterrupted(step) &&
      other.lead.node !== step.node &&
      other.steps.every((one) => isQuietFileCall(one) && !isInterrupted(one));
    const previous = passages.findLast((other) => !isAside(other));
    const last = previous?.steps.at(-1);
    if (last && isSequel(last, passage) && adjoin(last, passage.steps[0]!)) previous!.steps.push(...passage.steps);
    else passages.push(passage);
  }
  return passages;
}

/** The step whose message, time and marks a passage opens with. */
export function openingStep({ exchange, lead }: Passage): StoryStep {
  return exchange?.asked ?? lead;
}

/** The step with which a passage's range ends. */
export function closingStep({ steps, lastUntold }: Passage): StoryStep {
  return lastUntold ?? steps.at(-1)!;
}

function isQuietFileCall(step: StoryStep): boolean {
  return isFileCall(step) && step.facts.length === 0;
}

/** Whether all that `step` does is to accept a connection, or to take in the start of a message, and `next` goes on. */
function isPrelude(step: StoryStep, next: StoryStep): boolean {
  const { message, sent, before, after } = step;
  if (!message?.stream || message.stream !== next.message?.stream || step.number + 1 !== next.number) return false;
  if (before !== after || outcomeTexts({ ...step, sent: [] }).length > 0) return false;
  if (message.isPartial) return !message.parts && sent.length === 0 && step.node === next.node;
  return sent.length === 1 && sent[0] === next.message && next.message.type === CONNECTION_ACCEPTED;
}

/** Whether a passage is what `last` had just asked for: a file call or an immediate timer, or a connection. */
function isSequel(last: StoryStep, { steps: [first], lead }: Passage): boolean {
  const { event, message } = lead;
  if (!last.isHosted || last.node !== lead.node) return false;
  if (message?.type === CONNECTION_ACCEPTED) return first !== lead && first!.message!.sentStep === last.number;
  if (event.event !== 'timer' || (!isFileCall(lead) && !IMMEDIATE_TIMER.test(event.name))) return false;
  return last.effects.some((effect) => effect.event === 'set-timer' && effect.name === event.name);
}
