/** Turns the step numbers in Squall's own sentences into links. */
import { type Content, html } from '../page/html/markup.ts';
import { fragmentOf } from '../page/place.ts';
import type { Scene } from './scene.ts';

const MOST_LISTED = 8;

/** Gives the address of a step, or undefined for one that the page does not hold. */
export type StepAddress = (step: number) => string | undefined;

/** `pane` is 1 for the second of two protocols, whose steps have numbers of their own. */
export function stepAddress({ rows }: Scene, pane = 0): StepAddress {
  const [first, last] = [rows[0]!.step, rows.at(-1)!.step];
  return (step) => (step < first || step > last ? undefined : fragmentOf({ step, side: pane ? pane + 1 : undefined }));
}

/** `before` is the line above, since a line may break between the word "step" and its number. */
export function withStepLinks(text: string, addressOf: StepAddress, before = ''): Content {
  const mention = /\bstep$/.test(before) ? /(^\d+\b|\bstep \d+\b)/ : /(\b[Ss]tep \d+\b)/;
  return text.split(mention).map((part, at) => {
    const address = at % 2 === 1 && addressOf(Number(part.replace(/\D/g, '')));
    return address ? html`<a href="${address}">${part}</a>` : part;
  });
}

/** "step 3, step 8", each as a link. A long list gives its last steps. */
export function stepLinks(steps: readonly number[], addressOf: StepAddress): Content {
  const named = steps.slice(-MOST_LISTED).map((step) => `step ${step}`);
  const more = steps.length > MOST_LISTED ? [`and ${steps.length - MOST_LISTED} earlier`] : [];
  return withStepLinks([...named, ...more].join(', '), addressOf);
}
