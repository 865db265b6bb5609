/** The wording of "The two first differ at step…", for two protocols on one schedule. contrast.ts finds that step. */
import { sameValue } from '../../history/plain-data.ts';
import { counted, namesText } from '../../history/words.ts';
import type { TraceEvent } from '../../sim/recording/trace.ts';
import type { Recording } from '../diagram/build.ts';
import { type Story, type StoryStep, storyOf } from './build.ts';
import { type Aspect, type Contrast, contrastOf } from './contrast.ts';
import { actionText, changeTexts, fileTexts, isBookkeeping, markTexts, outcomeTexts } from './phrases.ts';
import { wrapped } from './step-lines.ts';
import { changesOf, changeText, cut } from './values.ts';

const LONGEST_BEHAVIOUR = 240;

/** One protocol's run of a schedule, told at least as far as the step at which the two differ. */
interface Side {
  readonly name: string;
  readonly story: Story;
}

/** The contrast of two runs of one schedule, for the terminal. */
export function contrastLines(first: Recording, second: Recording): string[] {
  const contrast = contrastOf(first.trace(), second.trace());
  if (!contrast) return wrapped(noDifferenceText(first.name, second.name, first.steps));
  const [one, other] = [first, second].map(({ trace }) => storyOf(upTo(contrast.step, trace())));
  const [opening, ours, theirs] = partsOf(contrast, one!, other!);
  const width = Math.max(first.name.length, second.name.length) + 2;
  const row = (name: string, text: string): string[] =>
    wrapped(`  ${name.padEnd(width)}${cut(text, LONGEST_BEHAVIOUR)}`, ' '.repeat(width + 2));
  return [...wrapped(opening), ...row(first.name, ours), ...row(second.name, theirs)];
}

/** The step at which the two first differ, then what each does there. The texts are not escaped. */
export function contrastTexts(contrast: Contrast, first: Side, second: Side): [string, string, string] {
  const [opening, ours, theirs] = partsOf(contrast, first.story, second.story);
  return [opening, `${first.name} ${ours}`, `${second.name} ${theirs}`];
}

export function noDifferenceText(first: string, second: string, steps: number): string {
  return `${first} and ${second} behave alike in all ${counted(steps, 'step')}.`;
}

function* upTo(step: number, trace: Iterable<TraceEvent>): Generator<TraceEvent> {
  for (const event of trace) {
    if (event.step > step) return;
    yield event;
  }
}

function partsOf({ step: number, aspect }: Contrast, first: Story, second: Story): [string, string, string] {
  const [ours, theirs] = [first.steps[number], second.steps[number]];
  const step = (ours ?? theirs)!;
  // One mark is enough here, and lateness says the most.
  const marked = step.late ? { ...step, duplicateOf: undefined, overtakenBy: undefined } : step;
  const marks = markTexts(ours ? first : second, marked).map((mark) => ` [${mark}]`);
  const opening = `The two first differ at step ${number}, where ${actionText(step)}${marks.join('')}:`;
  if (aspect !== 'taken' && ours && theirs) {
    return [opening, behaviourText(aspect, ours, theirs), behaviourText(aspect, theirs, ours)];
  }
  const [takes, skips] = ['takes that step', 'does not come to it'];
  return ours ? [opening, takes, skips] : [opening, skips, takes];
}

function behaviourText(aspect: Aspect, own: StoryStep, other: StoryStep): string {
  switch (aspect) {
    case 'timers':
      return timerText(own);
    case 'disk':
      return diskText(own);
    case 'state':
      return stateText(own, other);
    case 'reaction':
      return reactionText(own, 'acts on it');
    default:
      return outcomeText(own, other);
  }
}

/** Leaves out what both did, and bookkeeping unless that is all that differs. */
function outcomeText(own: StoryStep, other: StoryStep): string {
  const plainly = (step: StoryStep): string[] =>
    outcomeTexts(
      step,
      step.facts.filter((fact) => !isBookkeeping(fact)),
    );
  const tell = sameValue(plainly(own), plainly(other)) ? outcomeTexts : plainly;
  const shared = new Set(tell(other));
  const outcomes = tell(own).filter((outcome) => !shared.has(outcome));
  const bothWrite = [own, other].every(({ effects }) => effects.some(({ event }) => event === 'write'));
  const disk = bothWrite && diskText(own) !== diskText(other) ? [diskText(own)] : [];
  if (outcomes.length + disk.length > 0) return [...disk, ...outcomes].join('; ');
  const unsaid = undescribedTexts(own, other);
  if (unsaid.length > 0) return namesText(unsaid);
  return outcomeTexts(own).length > 0 ? 'does not' : reactionText(own, 'only notes it');
}

/** Two messages may read alike, and differ in a field that the protocol's description leaves out. */
function undescribedTexts(own: StoryStep, other: StoryStep): string[] {
  const onlyIn = (step: StoryStep, rival: StoryStep): StoryStep['sent'] =>
    step.sent.filter(({ to, payload }) => !rival.sent.some((one) => one.to === to && sameValue(one.payload, payload)));
  const twins = [...onlyIn(other, own), ...other.sent];
  const texts = onlyIn(own, other).flatMap(({ type, to, text, payload }) => {
    const twin = twins.find((message) => message.to === to && message.text === text);
    const parts = twin ? changesOf(twin.payload, payload) : [];
    return parts.length > 0 ? `sends ${type} with ${parts.map(changeText).join(' ')}` : [];
  });
  return [...new Set(texts)];
}

function reactionText(step: StoryStep, verb: string): string {
  const changes = changeTexts(step);
  if (changes.length > 0) return `${verb}: ${namesText(changes)}`;
  if (outcomeTexts(step).length > 0) return 'keeps its state as it was';
  return step.message ? 'ignores it' : 'does nothing';
}

function stateText(own: StoryStep, other: StoryStep): string {
  const parts = changesOf(other.after, own.after).filter(
    (part) => part.before !== undefined && part.after !== undefined,
  );
  return `ends with ${namesText(parts.map(({ path, after }) => changeText({ path, before: undefined, after })))}`;
}

function timerText({ effects }: StoryStep): string {
  const phrases = effects.flatMap((effect) =>
    'name' in effect ? `${effect.event === 'set-timer' ? 'sets' : 'cancels'} its ${effect.name} timer` : [],
  );
  return namesText(phrases) || 'leaves its timers alone';
}

function diskText(step: StoryStep): string {
  const { effects } = step;
  const told = fileTexts(step);
  if (told.length > 0) return namesText(told);
  const keys = [...new Set(effects.flatMap((effect) => (effect.event === 'write' ? effect.key : [])))];
  const syncs = effects.some(({ event }) => event === 'sync');
  if (keys.length === 0) return syncs ? 'syncs its disk' : 'writes nothing to disk';
  return `writes ${namesText(keys)} to disk${syncs ? ' and syncs' : ' but does not sync'}`;
}
