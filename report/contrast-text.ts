import type { Aspect, Contrast } from '../search/contrast.ts';
import type { Story, StoryStep } from './story.ts';
import { changesOf, changeText } from './story-values.ts';
import { actionText, changeTexts, markTexts, namesText, outcomeTexts } from './story-words.ts';
import { counted } from './words.ts';

/** One protocol's run of a schedule, told at least as far as the step at which the two differ. */
export interface Side {
  readonly name: string;
  readonly story: Story;
}

/** The step at which the two part, then what each does there. Not escaped. */
export function contrastTexts(contrast: Contrast, first: Side, second: Side): [string, string, string] {
  const [ours, theirs] = [first, second].map(({ story }) => story.steps[contrast.step]);
  const { story } = ours ? first : second;
  const step = story.steps[contrast.step]!;
  const marks = markTexts(story, step).map((mark) => ` [${mark}]`);
  return [
    `They first differ at step ${contrast.step}, where ${actionText(step)}${marks.join('')}:`,
    `${first.name} ${conductText(contrast.aspect, ours, theirs, step)}`,
    `${second.name} ${conductText(contrast.aspect, theirs, ours, step)}`,
  ];
}

function conductText(
  aspect: Aspect,
  own: StoryStep | undefined,
  other: StoryStep | undefined,
  told: StoryStep,
): string {
  if (aspect === 'taken' || !own || !other) return own === told ? 'takes that step' : 'cannot take that step';
  if (aspect === 'timers') return effectsText(own, 'timer') || 'leaves its timers alone';
  if (aspect === 'disk') return effectsText(own, 'disk') || 'leaves its disk alone';
  if (aspect === 'state') {
    const parts = changesOf(other.after, own.after).filter(
      ({ before, after }) => before !== undefined && after !== undefined,
    );
    if (parts.length > 0) return `ends with ${namesText(parts.map(changeText))}`;
  }
  const [outcomes, changes] = [outcomeTexts(own), changeTexts(own)];
  if (outcomes.length > 0 && aspect !== 'reaction') return namesText(outcomes);
  if (changes.length > 0)
    return `${aspect === 'reaction' ? 'acts on it' : 'only changes its state'}: ${namesText(changes)}`;
  if (outcomes.length > 0) return `${namesText(outcomes)}, and changes nothing`;
  return own.message ? 'ignores it' : 'does nothing';
}

function effectsText({ effects }: StoryStep, device: 'timer' | 'disk'): string {
  const phrases = effects.flatMap((effect) => {
    if (device === 'disk')
      return effect.event === 'write' ? `writes ${effect.key}` : effect.event === 'sync' ? 'syncs' : [];
    return 'name' in effect ? `${effect.event === 'set-timer' ? 'sets' : 'cancels'} its ${effect.name} timer` : [];
  });
  const isUnsynced = device === 'disk' && effects.findLast((effect) => !('name' in effect))?.event === 'write';
  return namesText(phrases) + (isUnsynced ? ' and does not sync' : '');
}

export function alikeText(first: string, second: string, steps: number): string {
  return `${first} and ${second} behave alike in all ${counted(steps, 'step')}.`;
}
