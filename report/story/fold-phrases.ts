/** The wording of the line that stands for steps which a story does not tell one by one. */
import { groupBy } from '../../history/lists.ts';
import { counted, grouped, namesText } from '../../history/words.ts';
import type { StoryStep } from './build.ts';
import type { Fold } from './selection.ts';
import { changesOf, changeText, cut } from './values.ts';

const LONGEST_KIND = 32;

/** `losses` counts the messages that these steps sent and that were lost meanwhile. */
export function foldText(fold: Fold, steps: readonly StoryStep[], losses: number): string {
  const [count, tally] = [
    counted(steps.length, 'step'),
    tallyText(steps) + (losses > 0 ? `; ${grouped(losses)} lost` : ''),
  ];
  switch (fold) {
    case 'repeat':
      return `${count} repeat earlier ones: ${tally}${netChangeText(steps)}`;
    case 'unrelated':
      return `${count} that the violation does not depend on: ${tally}`;
    case 'stuck':
      return `${count} without faults do not mend it: ${tally}`;
    case 'left out':
      return `${count} left out, as the run is too long to tell: ${tally}`;
  }
}

/** The numbers that repeats have changed: "; n1 ticks=40". */
function netChangeText(steps: readonly StoryStep[]): string {
  const changes = [...groupBy(steps, ({ node }) => node)].flatMap(([node, own]) => {
    const net = changesOf(own[0]!.before, own.at(-1)!.after).map(changeText);
    return net.length > 0 ? `; ${node} ${net.join(' ')}` : [];
  });
  return changes.join('');
}

function tallyText(steps: readonly StoryStep[]): string {
  const kinds = [...groupBy(steps, kindOf)].sort((a, b) => b[1].length - a[1].length);
  return namesText(kinds.map(([kind, { length }]) => `${grouped(length)} ${kind}`));
}

function kindOf({ event, message }: StoryStep): string {
  if (event.event === 'deliver') return cut(message?.parts?.[0]?.name ?? event.type, LONGEST_KIND);
  if (event.event === 'request') return `${event.f} request`;
  return event.event === 'timer' ? `${event.name} timer` : event.event;
}
