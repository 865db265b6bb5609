/**
 * The wording of a story, such as "a1 gets prepare(1) from p1". To change what a line says, change it here: the
 * terminal and the diagrams both use these phrases. layout.ts arranges them into lines. Nothing here is escaped.
 *
 * Three kinds of words come from elsewhere. A fault's steps are worded with the rest of the fault, in
 * sim/cluster/faults.ts. A message is worded by its protocol's `describe`, and a violation by its checker.
 */
import { atText, byText } from '../../checkers/linearizability/wording.ts';
import { groupBy } from '../../history/lists.ts';
import { entryAt, type Operation } from '../../history/operation.ts';
import type { Violation } from '../../history/verdict.ts';
import { grouped, namesText } from '../../history/words.ts';
import { FAULT_STEPS } from '../../sim/cluster/faults.ts';
import { GRACE_TIMER } from '../../sim/cluster/shutdown.ts';
import type { DropCause } from '../../sim/recording/schedule.ts';
import type { FaultEvent } from '../../sim/recording/trace.ts';
import {
  isFileCall,
  type Story,
  type StoryMessage,
  type StoryStep,
  type StoryViolation,
  type UncountedEvent,
} from './build.ts';
import { stateChanges } from './changes.ts';
import { entriesOf, logText } from './logs.ts';
import { arrivalText, sendTexts } from './message-phrases.ts';
import { changeText, shortenIds, valueText } from './values.ts';

const LONGEST_SHORT_MESSAGE = 32;
const LONGEST_ANSWER = 160;
const STACK_FRAME = /^at .*:\d+\)?$/;

/** The words for a step whose handler did nothing. */
export const NO_CHANGE = 'no change';

export const NEVER_ARRIVES = '[never arrives]';

/** What happens, with its subject: "a1 gets prepare(1) from p1". */
export function actionText(step: StoryStep): string {
  const { event, message } = step;
  switch (event.event) {
    case 'format':
      return 'the nodes start';
    case 'deliver':
      return arrivalText(message!);
    case 'timer':
      if (isFileCall(step)) return `${event.node}'s file call completes`;
      if (step.isHosted && event.name === GRACE_TIMER) return `${event.node}'s grace period ends`;
      return `${event.node}'s ${event.name} timer fires`;
    case 'request':
      return event.process === undefined
        ? `${event.node} is asked to ${operationText(event)}`
        : `client ${event.process} asks ${event.node} to ${operationText(event)}`;
    case 'crash':
    case 'kill':
      return `${faultText(event)}${event.afterEffects === undefined ? '' : ' during that step'}`;
    default:
      return faultText(event);
  }
}

/** How the network mistreated the message that a step handles. */
export function markTexts(
  { messages }: Story,
  { number, duplicateOf, overtakenBy, late, begunAt }: StoryStep,
): string[] {
  return [
    ...(duplicateOf === undefined ? [] : [`duplicate of step ${duplicateOf}`]),
    ...(begunAt === undefined ? [] : [begunAt === number ? 'in pieces' : `begun at step ${begunAt}`]),
    ...(late ? [`late: answers ${referenceText(messages[late.answers]!)}`] : []),
    ...(overtakenBy === undefined ? [] : [`overtaken at step ${messages[overtakenBy]!.arrivals[0]}`]),
  ];
}

/** A long message is given in full where it arrives, and may be shortened elsewhere. */
export function isLong({ text }: StoryMessage): boolean {
  return text.length > LONGEST_SHORT_MESSAGE;
}

function referenceText(message: StoryMessage): string {
  return isLong(message) ? `the ${message.type} of step ${message.sentStep}` : message.text;
}

/** What others can see of a step: its facts and answers, then what it sent. */
export function outcomeTexts(step: StoryStep, facts: readonly Operation[] = step.facts): string[] {
  const { event } = step;
  return [
    ...(event.event === 'crash'
      ? event.text
        ? [shortenIds(event.text)]
        : unsyncedTexts(event.keptWrites, event.lostWrites)
      : []),
    ...fileTexts(step),
    ...facts.map(factText),
    ...sendTexts(step),
    // A stack trace's frames are left to the page's details.
    ...logTexts({ ...step, logged: entriesOf(step.logged?.filter(({ text }) => !STACK_FRAME.test(text.trim()))) }),
    ...exitTexts(step),
  ];
}

/** What a program did to its files. */
export function fileTexts({ effects }: Pick<StoryStep, 'effects'>): string[] {
  return effects.flatMap((effect) =>
    effect.event !== 'exit' && 'text' in effect && effect.text ? shortenIds(effect.text) : [],
  );
}

/** How a program ended in the step. */
export function exitTexts({ effects, number }: StoryStep): string[] {
  return effects.flatMap((effect) =>
    effect.event === 'exit' ? `${number === 0 ? effect.node : 'it'} ${effect.text}` : [],
  );
}

export function logTexts({ logged = [], number }: StoryStep): string[] {
  return logged.map(({ node, text }) => `${number === 0 ? `${node} ` : ''}${logText(text)}`);
}

/** What a crash did to the writes that were not synced: "keeps head, loses record-3". */
function unsyncedTexts(kept: readonly string[] = [], lost: readonly string[] = []): string[] {
  if (kept.length === 0) return lost.length === 0 ? [] : [`loses its unsynced write of ${namesText(lost)}`];
  const fates: [string, string[]][] = [
    ['keeps', kept.filter((key) => !lost.includes(key))],
    ['keeps an earlier write of', kept.filter((key) => lost.includes(key))],
    ['loses', lost.filter((key) => !kept.includes(key))],
  ];
  const told = fates.filter(([, keys]) => keys.length > 0).map(([fate, keys]) => `${fate} ${namesText(keys)}`);
  return [`of its unsynced writes, ${told.join(', ')}`];
}

/** The parts of its node's state that a step changed, such as "promised=3". */
export function changeTexts(step: StoryStep): string[] {
  return stateChanges(step).map(changeText);
}

/** Whether a node recorded this fact only for a checker. Such a fact mostly repeats what the step sends. */
export function isBookkeeping({ process, f }: Operation): boolean {
  return typeof process === 'string' && f !== 'decide';
}

export function factText({ type, process, f, value, error }: Operation): string {
  if (typeof process === 'string') {
    return `${f === 'decide' ? 'decides' : `records ${f}`}${value == null ? '' : ` ${valueText(value)}`}`;
  }
  const why = error == null ? '' : ` (${typeof error === 'string' ? error : valueText(error)})`;
  if (type === 'info') return `client ${process}'s ${f} has an unknown outcome${why}`;
  return `tells client ${process}: ${f} ${type === 'ok' ? `ok, ${valueText(value, LONGEST_ANSWER)}` : `failed${why}`}`;
}

export function uncountedText(event: UncountedEvent): string {
  switch (event.event) {
    case 'give-up':
      return `client ${event.process} stops waiting`;
    case 'calm':
      return `all faults end at ${grouped(event.time)} ms`;
    case 'history':
      return `the healed phase ends at ${grouped(event.time)} ms`;
    default:
      return faultText(event);
  }
}

/** Says where a message came from, if that was long ago. */
export function sentAtText({ sentStep }: StoryMessage): string {
  return `sent at step ${sentStep}`;
}

export function delayText(delayMs: number): string {
  return `sent ${grouped(delayMs)} ms ago`;
}

export function repeatedFactText({ f }: Operation, count: number): string {
  return `records ${f} ${grouped(count)} times`;
}

export function abridged(phrases: readonly string[], most: number): readonly string[] {
  if (phrases.length <= most) return phrases;
  return [...phrases.slice(0, most - 1), `and ${grouped(phrases.length - most + 1)} more`];
}

export function lossText(cause: DropCause): string {
  return cause === 'loss' ? 'lost' : `lost to a ${cause}`;
}

/** `to` may name several receivers of one broadcast. */
export function lostMessageText({ text, from, port, lost }: StoryMessage, to: string): string {
  const what = port !== undefined ? `${from}'s request for a connection` : `${text} from ${from}`;
  return `${what} to ${to} is ${lossText(lost!.cause)}`;
}

/** The messages that are lost together. A broadcast is one phrase. */
export function lossTexts(lost: readonly StoryMessage[]): string[] {
  const groups = groupBy(lost, (message) => lostMessageText(message, ''));
  return [...groups.values()].map((group) =>
    lostMessageText(group[0]!, namesText([...new Set(group.map(({ to }) => to))])),
  );
}

/** The line that ends a story: "Step 12 breaks agreement: …". */
export function violationText(violation: StoryViolation): string {
  const { property, step, isOfWholeRun } = violation;
  const culprit = isOfWholeRun ? 'The run' : step === 0 ? 'The start' : `Step ${step}`;
  return `${culprit} breaks ${property}: ${retold(violation)}`;
}

/** A story speaks of clients and steps, where checkers speak of processes and entries. */
export function retold({
  message,
  process,
  operations: [, complete] = [],
  step,
  cycle,
}: Pick<Violation, 'message' | 'operations' | 'step' | 'cycle'> & Pick<StoryViolation, 'process'>): string {
  if (cycle) return message.replace(/\bprocess (?=\d+('s \[| read it))/g, 'client ');
  if (complete === undefined) return message.replace(`, at step ${step}, `, ', ');
  if (typeof process !== 'number') return message;
  const [by, at] = [byText('process', process), atText(entryAt(complete))];
  if (!message.includes(by) || !message.includes(at)) return message;
  return message.replace(by, byText('client', process)).replace(at, '');
}

function operationText({ f, key, value }: Pick<Operation, 'f' | 'key' | 'value'>): string {
  const words = (...parts: unknown[]): string =>
    [f, ...parts.filter((part) => part != null).map((part) => valueText(part))].join(' ');
  // A number before the value could be taken for a value too.
  return key == null || typeof key === 'string' ? words(key, value) : `${words(value)} on key ${valueText(key)}`;
}

function faultText(event: FaultEvent): string {
  return FAULT_STEPS[event.event].text(event);
}
