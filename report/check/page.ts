import type { CheckedFile } from '../../checkers/check-file.ts';
import { nameOf } from '../../history/read/source.ts';
import { html } from '../page/html/markup.ts';
import { reportPage } from '../page/page.ts';
import { timelineOf } from '../timeline/build.ts';
import { basisOf, memberPlace, spanText } from './text.ts';

/** The page for a history from anywhere: its verdict, and its operations as a timeline. */
export function checkPage(checked: CheckedFile): string {
  const { history, lines, judgement, independent, warnings } = checked;
  const timeline = timelineOf(history, {
    caller: 'process',
    violations: judgement.violations,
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
    placeOf: (member) => `process ${member.process}, ${memberPlace(lines, member)}`,
    scenes: [],
    timeline,
  });
}
