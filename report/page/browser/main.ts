/** The script of report.html. The build bundles it, with the layout code that the static SVG also uses. */

import type { PageData } from '../data.ts';
import { html } from '../html/markup.ts';
import { fragmentOf, type Place, placeAt } from '../place.ts';
import { DiagramView } from './diagram-view.ts';
import { clicked, fill, movedBy, part, type View } from './dom.ts';
import { TimelineView } from './timeline-view.ts';

const { scenes, timeline } = JSON.parse(part(document, '#data').textContent!) as PageData;
const operations = timeline && new TimelineView(timeline);
const views: View[] = [
  scenes.length > 1 ? new DiagramView('pair', 'Side by side', scenes) : undefined,
  scenes[0] && new DiagramView('steps', 'Steps', [scenes[0]]),
  operations,
].filter((view) => view !== undefined);
const tabs = part(document, 'nav');
let current: View | undefined;
/** The place that the address stands for, and the kind of act that led there. */
let recorded: { fragment: string; act?: string } = { fragment: '' };

function show(view: View | undefined): void {
  if (!view || view === current) return;
  current = view;
  document.body.dataset.shown = view.name;
  views.forEach((one, at) => {
    one.element.hidden = one !== view;
    tabs.children[at]?.setAttribute('aria-pressed', String(one === view));
  });
  view.fit();
  // A box may forget how far it was scrolled while it is hidden.
  view.go(view.place());
}

function go(place: Place): void {
  const named = views.find(({ name }) => name === place.view);
  show(place.operation === undefined ? (named ?? views[0]) : operations);
  current?.go(place);
}

function currentFragment(): string {
  const view = current === views[0] || current === operations ? undefined : current?.name;
  return fragmentOf({ ...current?.place(), view });
}

/** Puts the reader's place into the address. Acts of one kind in a row, such as typing, make one entry in the history. */
function record(act?: 'move' | 'type'): void {
  const fragment = currentFragment();
  if (fragment === recorded.fragment) return;
  history[act && act === recorded.act ? 'replaceState' : 'pushState'](null, '', fragment);
  recorded = { fragment, act };
}

function openAddress(): void {
  go(placeAt(location.hash));
  recorded = { fragment: currentFragment() };
}

/** A link within the page keeps the tab, the followed node and the search. */
function followLink(link: Element): void {
  const { node, find } = current?.place() ?? {};
  const isFromOutside = !current?.element.contains(link);
  go({ view: current === operations ? 'steps' : current?.name, node, find, ...placeAt(link.getAttribute('href')!) });
  if (isFromOutside) current?.element.querySelector('.sheets, .bars')?.scrollIntoView({ block: 'nearest' });
}

if (views.length > 1) {
  fill(
    tabs,
    views.map(({ title }, at) => html`<button type="button" data-view="${at}">${title}</button>`),
  );
}
part(document, 'main').append(...views.map(({ element }) => element));
openAddress();

addEventListener('resize', () => current?.fit());
addEventListener('hashchange', openAddress);
addEventListener('click', (event) => {
  const target = event.target as Element;
  const link = target.closest('a[href^="#"]');
  if (link && (event.ctrlKey || event.metaKey || event.shiftKey)) return;
  if (link) {
    event.preventDefault();
    followLink(link);
  }
  show(views[clicked(event, 'view') ?? -1]);
  record();
  if (target.matches('.share')) void share(target);
});
addEventListener('input', ({ target }) => record(target instanceof HTMLInputElement ? 'type' : undefined));
addEventListener('change', () => record());
addEventListener('keydown', (event) => {
  const isTyping = (event.target as Element).matches('select, input:not([type=checkbox])');
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  if (!isTyping && current?.press(key)) event.preventDefault();
  // Browsers limit how often the address may change, so a key that is held is recorded when it is let go.
  if (!event.repeat) record(movedBy(key, 0, 1) === undefined ? undefined : 'move');
});
addEventListener('keyup', () => record('move'));

async function share(button: Element): Promise<void> {
  history.replaceState(null, '', currentFragment());
  try {
    await navigator.clipboard.writeText(location.href);
    button.textContent = 'Copied';
  } catch {
    // A page that is served without TLS has no clipboard.
    button.textContent = 'Copy the address above';
  }
}
