import { grouped } from '../../../history/words.ts';
import type { Detail, Scene } from '../../diagram/scene.ts';
import { type Content, html } from '../html/markup.ts';

/** All that is known of one row. */
export function detailsOf(scene: Scene, at: number | undefined): Content {
  if (at === undefined) return html`<article><p class="faint">This does not happen here.</p></article>`;
  const { step, isStep, timeMs, origin, notes, detail } = scene.rows[at]!;
  const active = scene.spells.filter(({ firstRow, lastRow }) => firstRow < at && at < lastRow);
  const sent = origin && scene.rows[origin.row];
  const callouts = notes.filter(({ tone }) => tone === 'violation' || tone === 'difference');
  return html`<article>
<div>
<h2>${isStep ? 'Step' : 'After step'} ${step} <span class="faint">at ${grouped(timeMs)} ms</span></h2>
<p class="sentence">${detail.sentence}</p>
${callouts.map(({ text, more, tone }) => html`<p class="${tone}"><b>${text}:</b> ${more}</p>`)}
${origin && html`<p>${sent ? `Sent at step ${sent.step}, at ${grouped(sent.timeMs)} ms.` : 'Sent before the first step shown.'} ${origin.remark && html`<span class="odd">${origin.remark}</span>`}</p>`}
${detail.payload !== undefined && html`<pre class="payload">${detail.payload}</pre>`}
</div>
<div>
${stateTable(detail)}
${list('Effects', detail.effects)}
${list(
  'Faults in force',
  active.map(({ text }) => text),
)}
</div>
</article>`;
}

function stateTable({ state = [] }: Detail): Content {
  const changed = state.filter(([, , after]) => after !== undefined);
  const same = state.filter(([, , after]) => after === undefined);
  return html`<table class="state"><col><col><col>
${changed.length > 0 && html`<tr><th>State</th><th>Before</th><th>After</th></tr>`}
${changed.map(([name, before, after]) => html`<tr class="changed"><td>${name}</td><td>${before}</td><td>${after}</td></tr>`)}
${same.length > 0 && html`<tr><th colspan="3">Unchanged state</th></tr>`}
${same.map(([name, value]) => html`<tr><td>${name}</td><td colspan="2">${value}</td></tr>`)}
</table>`;
}

function list(heading: string, items: readonly string[]): Content {
  return items.length > 0 && html`<h3>${heading}</h3><ul>${items.map((item) => html`<li>${item}</li>`)}</ul>`;
}
