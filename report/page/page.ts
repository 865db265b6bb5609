import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { causeOf, InputError } from '../../history/input-error.ts';
import type { CycleMember, Judgement, Violation } from '../../history/verdict.ts';
import { packagePath } from '../../store/version.ts';
import { CYCLE_CSS, cyclePicture } from '../check/cycle-picture.ts';
import { cycleHeadline, ruledOutLines } from '../check/cycle-text.ts';
import type { Scene } from '../diagram/scene.ts';
import { stepAddress, stepLinks, withStepLinks } from '../diagram/step-links.ts';
import { DRAWING_CSS } from '../diagram/style.ts';
import { violationLabel } from '../diagram/violations.ts';
import type { PageData } from './data.ts';
import { type Content, html, Markup, multiline } from './html/markup.ts';
import { htmlPage, verdictBadge } from './html/page.ts';
import { fragmentOf } from './place.ts';

export interface Report extends PageData {
  readonly name: string;
  /** A few words after the name, such as the seed. */
  readonly about: string;
  readonly judgement: Judgement;
  /** Paragraphs to follow the violations. */
  readonly remarks: Content;
  /** Whose a transaction of a cycle is, and where it is found. */
  readonly placeOf: (member: CycleMember) => string;
}

/** The page for a run or a history. Its heading is plain HTML, and its script draws the rest. */
export function reportPage({ name, about, judgement, remarks, placeOf, scenes, timeline }: Report): string {
  const { verdict, violations, reason } = judgement;
  const broken = violations.map((violation, at) => violationParagraph(violation, scenes[0], at));
  const pictures = violations.flatMap(({ property, cycle }) => (cycle ? cyclePicture(property, cycle, placeOf) : []));
  const ruledOut = ruledOutLines(violations).map((line) => html`<p>${line}</p>`);
  // With no "<" in it, the data cannot close its element or open a comment.
  const data = JSON.stringify({ scenes, timeline } satisfies PageData).replaceAll('<', '\\u003c');
  return htmlPage({
    title: `${name}: ${verdict}`,
    css: DRAWING_CSS + built('page.css') + (pictures.length > 0 ? CYCLE_CSS : ''),
    body: html`<header>
<h1>${name} ${verdictBadge(verdict)} <span class="faint">${about}</span></h1>
${broken}${ruledOut}${reason && html`<p>The verdict is unknown, because ${reason}.</p>`}${remarks}
<noscript><p>The pictures need JavaScript. <code>squall report --svg</code> draws a run without it.</p></noscript>
</header>${pictures.length > 0 && html`<div class="cycles">${pictures}</div>`}
<nav aria-label="Views"></nav>
<main></main>
<script type="application/json" id="data">${new Markup(data)}</script>
<script type="module">${new Markup(built('main.js'))}</script>`,
  });
}

/** In a run, a violation has links to its own step and to the others that it names. */
function violationParagraph(violation: Violation, scene: Scene | undefined, at: number): Markup {
  const { property, stack, cycle } = violation;
  const { message, row, related = [] } = scene?.violations[at] ?? { message: violation.message };
  const addressOf = scene ? stepAddress(scene) : () => undefined;
  const own = row !== undefined && html`<a href="${fragmentOf({ row })}">step ${scene!.rows[row]!.step}</a>`;
  const others = related.length > 0 && html`${own && ', '}see also ${stepLinks(related, addressOf)}`;
  const words = cycle ? `${cycleHeadline(cycle)}.` : multiline(message, (line) => withStepLinks(line, addressOf));
  return html`<p><b class="broken">${violationLabel(property)}:</b> <span class="lines">${words}</span>
${(own || others) && html`(${own}${others})`}</p>
${stack && html`<details><summary>Stack trace</summary><pre>${multiline(stack)}</pre></details>`}`;
}

/** A file that the build makes from browser/. It is found through the package, which also works from the source. */
function built(name: string): string {
  const path = packagePath(join('dist/report/page/browser', name));
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${causeOf(error)}. Build Squall with "npm run build".`);
  }
}
