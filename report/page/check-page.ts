import { nameOf } from '../../history/read/source.ts';
import type { CheckedFile } from '../../search/check-file.ts';
import { basisOf, spanText } from '../check-text.ts';
import { html } from '../html/markup.ts';
import { timelineOf } from '../timeline/build.ts';
import { reportPage } from './page.ts';

/** The page for a history from anywhere: its verdict, and its operations as a timeline. */
export function checkPage(checked: CheckedFile): string {
  const { history, lines, judgement, independent, warnings } = checked;
  const timeline = timelineOf(history, {
    order: judgement.order,
    explanation: judgement.explanation,
    focus: judgement.violations[0]?.operations?.at(-1),
    independent,
    locate: (operation) => ({ place: spanText(lines, operation) }),
  });
  return reportPage({
    name: nameOf(checked.file),
    about: basisOf(checked),
    judgement,
    remarks: [
      warnings.map((warning) => html`<p class="faint">Note: ${warning}</p>`),
      !timeline && html`<p class="faint">There are no client operations to draw.</p>`,
    ],
    scenes: [],
    timeline,
  });
}
