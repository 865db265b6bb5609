/** Tells a row of file calls in fewer words than one phrase for each would take. */
import type { StoryStep } from './build.ts';

type Effect = StoryStep['effects'][number];

/** A name up to this long is repeated, and a longer one becomes "it". */
const SHORT_NAME = 16;
/** Making a deep directory takes a few calls for each level. */
const LOOKAHEAD = 16;

/** The same steps, without the effects that the next one implies, and with "it" for a file that was just named. */
export function withBriefFileTexts(steps: readonly StoryStep[]): StoryStep[] {
  const told = steps.flatMap(({ effects }) => effects.filter((effect) => fileOf(effect) !== undefined));
  const kept = told.filter((effect, at) => !isImplied(effect, told.slice(at + 1, at + LOOKAHEAD)));
  const brief = new Map<Effect, Effect>(kept.map((effect, at) => [effect, withPronoun(effect, fileOf(kept[at - 1]))]));
  return steps.map((step) => ({
    ...step,
    effects: step.effects.flatMap((effect) => (fileOf(effect) === undefined ? effect : (brief.get(effect) ?? []))),
  }));
}

function fileOf(effect: Effect | undefined): string | undefined {
  return effect && 'file' in effect ? effect.file : undefined;
}

/** A file that is used was found, one that is made was missing, and a directory that is used had been made or found. */
function isImplied(effect: Effect, later: readonly Effect[]): boolean {
  const [file, [next]] = [fileOf(effect)!, later];
  const isLookUp = effect.event === 'note' && effect.text.startsWith('finds ');
  const isMkdir = effect.event === 'write' && effect.key === `mkdir ${file}`;
  if ((isLookUp || isMkdir) && later.some((other) => fileOf(other)!.startsWith(`${file}/`))) return true;
  if (effect.event !== 'note' || fileOf(next) !== file) return false;
  return (
    (isLookUp && !effect.text.endsWith(' already there')) || (next!.event === 'note' && next!.text === effect.text)
  );
}

function withPronoun(effect: Effect, previous: string | undefined): Effect {
  const file = fileOf(effect)!;
  if (!('text' in effect) || file !== previous || file.length <= SHORT_NAME || effect.text?.startsWith('finds'))
    return effect;
  const at = `${effect.text} `.lastIndexOf(` ${file} `);
  return at < 0
    ? effect
    : { ...effect, text: `${effect.text!.slice(0, at)} it${effect.text!.slice(at + 1 + file.length)}` };
}
