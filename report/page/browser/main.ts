/** The script of report.html. The build bundles it, with the layout code that the static SVG also uses. */

import type { PageData } from '../data.ts';
import { html } from '../html/markup.ts';
import { DiagramView } from './diagram-view.ts';
import { clicked, fill, part, type View } from './dom.ts';
import { TimelineView } from './timeline-view.ts';

const { scenes, timeline } = JSON.parse(part(document, '#data').textContent!) as PageData;
const diagram = scenes[0] && new DiagramView('Steps', [scenes[0]]);
const views = [
  scenes.length > 1 ? new DiagramView('Side by side', scenes) : undefined,
  diagram,
  timeline && new TimelineView(timeline),
].filter((view) => view !== undefined);
const tabs = part(document, 'nav');
let current: View | undefined;

function show(view: View | undefined): void {
  if (!view || view === current) return;
  current = view;
  views.forEach((one, at) => {
    one.element.hidden = one !== view;
    tabs.children[at]?.setAttribute('aria-pressed', String(one === view));
  });
  view.fit();
}

/** `#step-12` names a step, and `#row-12` a row, which may be something between two steps. */
function follow(hash: string): void {
  const [, kind, number] = /^#(step|row)-(\d+)$/.exec(hash) ?? [];
  if (!kind || !diagram) return;
  const view = current instanceof DiagramView ? current : diagram;
  show(view);
  if (kind === 'step') view.showStep(Number(number));
  else view.showRow(Number(number));
}

if (views.length > 1) {
  fill(
    tabs,
    views.map(({ title }, at) => html`<button type="button" data-view="${at}">${title}</button>`),
  );
}
part(document, 'main').append(...views.map(({ element }) => element));
show(views[0]);
follow(location.hash);

addEventListener('resize', () => current?.fit());
addEventListener('hashchange', () => follow(location.hash));
addEventListener('click', (event) => {
  show(views[clicked(event, 'view') ?? -1]);
  // A link to where the address already points fires no hashchange.
  if (event.target instanceof HTMLAnchorElement && event.target.hash === location.hash) follow(location.hash);
});
addEventListener('keydown', (event) => {
  const isTyping = event.target instanceof HTMLInputElement && event.target.type === 'number';
  if (isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
  if (current?.press(event.key)) event.preventDefault();
});
