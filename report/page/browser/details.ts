import { grouped } from '../../../history/words.ts';
import type { Detail, Effect, Note, Row, Scene } from '../../diagram/scene.ts';
import { type StepAddress, stepAddress, stepLinks, withStepLinks } from '../../diagram/step-links.ts';
import { type Content, html, multiline } from '../html/markup.ts';

/** Marks up a line of text. */
type Shown = (text: string) => Content;

/** All that is known of one row of one scene, with the text that is searched for marked. */
export function detailsOf(scenes: readonly Scene[], pane: number, at: number | undefined, find: string): Content {
  const scene = scenes[pane]!;
  const title = scenes.length > 1 && html`<p class="title">${scene.title}</p>`;
  if (at === undefined) return html`<article>${title}<p class="faint">This does not happen here.</p></article>`;
  const row = scene.rows[at]!;
  const { step, isStep, timeMs, notes, detail } = row;
  const addressOf = stepAddress(scene, pane);
  const shown = marking(find);
  const faults = scene.spells
    .filter(({ firstRow, lastRow }) => firstRow < at && at < lastRow)
    .map(({ text, firstRow }) => {
      const since = scene.rows[firstRow];
      return html`${text}${since && withStepLinks(`, since step ${since.step}`, addressOf)}`;
    });
  return html`<article>
<div>
<h2>${isStep ? 'Step' : 'After step'} ${step} <span class="faint">at ${grouped(timeMs)} ms</span>
<button type="button" class="share" title="Copy a link to this step">Copy link</button></h2>${title}
<p class="sentence">${shown(detail.sentence)}</p>
${notes.map((note) => callout(note, addressOf))}
${originText(scene, row, addressOf)}
${detail.payload !== undefined && dataBlock(detail.payload, shown)}
</div>
<div>
${stateTable(detail, shown)}
${list(
  'Effects',
  detail.effects.map((effect) => effectItem(effect, shown, addressOf)),
)}
${list('Faults in force', faults)}
</div>
</article>`;
}

function marking(find: string): Shown {
  if (find === '') return (text) => text;
  const pattern = new RegExp(`(${find.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')})`, 'i');
  return (text) => text.split(pattern).map((part, at) => (at % 2 === 1 ? html`<mark>${part}</mark>` : part));
}

function callout({ text, more = '', related = [], tone }: Note, addressOf: StepAddress): Content {
  const linked: Shown = (line) => withStepLinks(line, addressOf);
  if (tone === 'involved') return html`<p class="violation">This is ${linked(text)}.</p>`;
  if (tone !== 'violation' && tone !== 'difference') return undefined;
  const others = related.length > 0 && html` (see also ${stepLinks(related, addressOf)})`;
  return html`<p class="${tone} lines"><b>${text}:</b> ${multiline(more, linked)}${others}</p>`;
}

function originText({ rows }: Scene, { origin }: Row, addressOf: StepAddress): Content {
  if (!origin) return undefined;
  const sent = rows[origin.row];
  const when = sent ? `Sent at step ${sent.step}, at ${grouped(sent.timeMs)} ms.` : 'Sent before the first step shown.';
  const remark = origin.remark && html`<span class="odd">${withStepLinks(origin.remark, addressOf)}</span>`;
  return html`<p>${withStepLinks(when, addressOf)} ${remark}</p>`;
}

function dataBlock(data: string, shown: Shown): Content {
  return html`<pre class="payload">${multiline(data, shown)}</pre>`;
}

function effectItem({ text, fate, data }: Effect, shown: Shown, addressOf: StepAddress): Content {
  return [shown(text), fate && html`: ${withStepLinks(fate, addressOf)}`, data !== undefined && dataBlock(data, shown)];
}

function stateTable({ state = [] }: Detail, shown: Shown): Content {
  const changed = state.filter(([, , after]) => after !== undefined);
  const same = state.filter(([, , after]) => after === undefined);
  return html`<table class="state"><col><col><col>
${changed.length > 0 && html`<tr><th>State</th><th>Before</th><th>After</th></tr>`}
${changed.map(([name, before, after]) => html`<tr class="changed"><td>${shown(name)}</td><td>${before}</td><td>${shown(after!)}</td></tr>`)}
${same.length > 0 && html`<tr><th colspan="3">Unchanged state</th></tr>`}
${same.map(([name, value]) => html`<tr><td>${name}</td><td colspan="2">${value}</td></tr>`)}
</table>`;
}

function list(heading: string, items: readonly Content[]): Content {
  return items.length > 0 && html`<h3>${heading}</h3><ul>${items.map((item) => html`<li>${item}</li>`)}</ul>`;
}
