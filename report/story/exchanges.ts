/**
 * Shortens the talk between a client and a server. A request that is answered at once is told with its answer, and a
 * login that goes well is not told at all. The steps of both stay in the number range of a passage.
 */
import { CONNECTION_ACCEPTED } from '../../programs/network/describe.ts';
import type { Story, StoryMessage, StoryStep } from './build.ts';
import { isFromClient } from './message-phrases.ts';
import { closingStep, openingStep, type Passage } from './passages.ts';
import { outcomeTexts } from './phrases.ts';
import { LONG_WAIT_MS } from './timing.ts';

/** Whether the story has something to tell right after a step, such as a loss. */
export type IsInterrupted = (step: StoryStep) => boolean;

export function withExchanges(story: Story, passages: readonly Passage[], isInterrupted: IsInterrupted): Passage[] {
  const isPrompt = ({ sentStep, arrivals: [arrival] }: StoryMessage): boolean =>
    arrival !== undefined && story.steps[arrival]!.event.time - story.steps[sentStep]!.event.time < LONG_WAIT_MS;
  const canGoOn = (passage: Passage): boolean => !isInterrupted(closingStep(passage));
  const logins = new Set(story.messages.flatMap(({ isRoutine, stream }) => (isRoutine ? stream : [])));
  const isRoutine = (message: StoryMessage): boolean =>
    isPrompt(message) && (message.isRoutine ?? (logins.has(message.stream) && isTransport(message)));

  // This goes backwards, since what a passage need not say depends on the next one that is told.
  const marked: { passage: Passage; isSilent: boolean }[] = [];
  let next: Passage | undefined;
  for (const passage of joinAnswers(passages, isPrompt, canGoOn).reverse()) {
    const sent = passage.steps.flatMap((step) => step.sent);
    const toldNext = canGoOn(passage) && next ? requestOpening(next, passage).filter(isPrompt) : [];
    const unsaid = sent.filter((one) => toldNext.includes(one) || (one.isRoutine && isRoutine(one)));
    const isSilent =
      passage.steps.every((step) => step.message && isRoutine(step.message) && onlySends(step)) &&
      // A driver may act on an answer before its last byte, and a new connection is always told.
      sent.every((one) => unsaid.includes(one) || (isRoutine(one) && one.port === undefined));
    marked.push({ passage: { ...passage, unsaid }, isSilent });
    if (!isSilent) next = passage;
    else if (!canGoOn(passage)) next = undefined;
  }

  const told: Passage[] = [];
  for (const { passage, isSilent } of marked.reverse()) {
    const last = told.at(-1);
    if (!isSilent || !last || !canGoOn(last)) told.push(passage);
    else told[told.length - 1] = { ...last, lastUntold: closingStep(passage) };
  }
  return told;
}

/** Joins each passage in which a server only answers a request to the one in which its client gets that answer. */
function joinAnswers(
  passages: readonly Passage[],
  isPrompt: (message: StoryMessage) => boolean,
  canGoOn: (passage: Passage) => boolean,
): Passage[] {
  const joined: Passage[] = [];
  for (let at = 0; at < passages.length; at++) {
    const asked = passages[at]!;
    const answer = answerIn(asked);
    // The network may cut an answer between its messages, and each of those pieces has a passage.
    const count = answer.filter(({ parts }) => parts).length;
    const all = passages.slice(at, at + count + 1);
    const steps = all.flatMap((passage) => passage.steps);
    const isWhole =
      count > 0 &&
      all.length > count &&
      answer.every((piece) => isPrompt(piece) && steps.some(({ message }) => message === piece)) &&
      all.slice(0, -1).every(canGoOn) &&
      all.slice(1).every(({ lead }) => answer.includes(lead.message!)) &&
      all.slice(1, -1).every((piece) => piece.steps.every((step) => onlySends(step) && step.sent.length === 0));
    joined.push(isWhole ? { steps, lead: all.at(-1)!.lead, exchange: { asked: asked.lead, answer } } : asked);
    if (isWhole) at += count;
  }
  return joined;
}

/** The segments with which a server answers, if that is all that it does in the passage. */
function answerIn({ steps, lead }: Passage): StoryMessage[] {
  const request = lead.message;
  if (!request?.parts || !isFromClient(request) || !steps.every(onlySends)) return [];
  const sent = steps.flatMap((step) => step.sent);
  const isAnswer = sent.every(({ stream, parts, isPartial }) => stream === request.stream && (parts || isPartial));
  return isAnswer ? sent : [];
}

/** The segments of the request with which `next` opens, if `passage` ends by sending it. */
function requestOpening(next: Passage, passage: Passage): StoryMessage[] {
  const { message } = openingStep(next);
  const { number, sent } = passage.steps.at(-1)!;
  if (!message?.parts || !isFromClient(message) || message.sentStep !== number) return [];
  const pieces = sent.filter(({ stream }) => stream === message.stream);
  return pieces.every((piece) => next.steps.some((step) => step.message === piece)) ? pieces : [];
}

/** Whether a segment only opens a connection, or holds the start of a message whose end will be told. */
function isTransport({ port, type, parts, isPartial }: StoryMessage): boolean {
  return port !== undefined || type === CONNECTION_ACCEPTED || (isPartial === true && !parts);
}

function onlySends(step: StoryStep): boolean {
  return step.before === step.after && outcomeTexts({ ...step, sent: [] }).length === 0;
}
