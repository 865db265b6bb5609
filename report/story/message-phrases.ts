/** The wording of a message's sending and arrival. Nothing here is escaped. */
import { groupBy } from '../../history/lists.ts';
import { isRecord } from '../../history/plain-data.ts';
import { namesText } from '../../history/words.ts';
import { CONNECTION_ACCEPTED, CONNECTION_CLOSED, FORGOTTEN } from '../../programs/network/describe.ts';
import { BROKEN } from '../../sim/api/hosting.ts';
import type { StoryMessage, StoryStep } from './build.ts';
import { connectionSuffix } from './connections.ts';

export function arrivalText(message: StoryMessage): string {
  const { from, to, text, port } = message;
  const sender = from === to ? 'itself' : endText(from, message);
  if (port !== undefined) return `${to} gets a connection from ${sender} on port ${port}`;
  if (isSegment(message, CONNECTION_ACCEPTED)) return `${to} is connected to ${sender}`;
  if (isSegment(message, CONNECTION_CLOSED)) return `${to} sees ${sender} close`;
  if (isBreak(message)) return `${to}'s connection to ${sender} breaks`;
  return `${to} gets ${text} from ${sender}`;
}

/** A request with the segments that answer it: "a1 asks db: GET stock → 5". */
export function exchangeText(request: StoryMessage, answer: readonly StoryMessage[]): string {
  const whole = answer.filter(({ parts }) => parts);
  const news = whole.filter(({ isRoutine }) => !isRoutine);
  const texts = (news.length > 0 ? news : whole).map(({ text }) => text);
  return `${endText(request.from, request)} asks ${request.to}: ${request.text} → ${texts.join(' + ')}`;
}

/** What a step sent. A broadcast is one phrase. */
export function sendTexts(step: StoryStep): string[] {
  const { sent, number } = step;
  // A write is told once, however the network cuts it.
  const whole = sent.filter(
    ({ isPartial, parts, stream }, at) => !isPartial || parts || sent[at + 1]?.stream !== stream,
  );
  // A restart stands in for the probes of keep-alive with a message, which matters only if it arrives.
  const told = whole.filter(
    (message) => !isBreak(message) && (!isSegment(message, FORGOTTEN.type) || message.arrivals.length > 0),
  );
  const groups = groupBy(told, ({ from, text, connection }) => `${from}\n${text}\n${connection}`);
  return [...groups.values()].map((group) => `${number === 0 ? `${group[0]!.from} ` : ''}${sendText(step, group)}`);
}

function sendText({ sent, message: handled }: StoryStep, group: readonly StoryMessage[]): string {
  const first = group[0]!;
  const { to, text, port, stream, connection } = first;
  const byReceiver = [...groupBy(group, (message) => endText(message.to, message))];
  const isOneReceiver = byReceiver.length === 1;
  const times = isOneReceiver && group.length > 1 ? ` ${group.length} times` : '';
  // A request for a connection is described by a verb, where other messages have a noun.
  if (port !== undefined) return endText(text, first) + times;
  if (isSegment(first, CONNECTION_ACCEPTED)) return 'accepts it';
  // What a program says on a connection that it opened is its next request, and no reply.
  const isRequest = isFromClient(first) && (first.parts !== undefined || handled?.type === CONNECTION_ACCEPTED);
  const isReply = isOneReceiver && to === handled?.from && stream === handled.stream && !isRequest;
  const names = namesText(
    byReceiver.map(([name, { length }]) => (isOneReceiver || length === 1 ? name : `${name} (${length} times)`)),
  );
  if (!isSegment(first, CONNECTION_CLOSED))
    return isReply ? `replies ${text}${times}` : `sends ${text} to ${names}${times}`;
  if (isReply) return 'closes the connection';
  const isReplaced =
    connection === undefined &&
    sent.some((other) => other.to === to && other.port !== undefined && other.stream !== stream);
  return `closes its ${isReplaced ? 'earlier ' : ''}connection${group.length > 1 ? 's' : ''} to ${names}`;
}

/** Whether it is a segment from the node that opened its connection. */
export function isFromClient({ from, opening }: StoryMessage): boolean {
  return from === opening?.from;
}

/** Whether it is the network's word that it has lost a connection, which no node sends. */
function isBreak({ stream, payload }: StoryMessage): boolean {
  return stream !== undefined && isRecord(payload) && payload.kind === BROKEN.kind;
}

function isSegment({ stream, type }: StoryMessage, wanted: string): boolean {
  return stream !== undefined && type === wanted;
}

/** A node at one end of a message, with the connection if it has several: "s1 (conn 2)". */
function endText(node: string, { connection }: StoryMessage): string {
  return node + connectionSuffix(connection);
}
