/** The buttons, boxes and keys of a diagram. A button's value is the key that does the same. */
import { html, type Markup } from '../html/markup.ts';

/** Each key, as a reader knows it, and what it does. */
const KEYS = {
  ArrowUp: ['↑ or k', 'The previous row'],
  ArrowDown: ['↓ or j', 'The next row'],
  s: ['s', 'The step that sent this message'],
  v: ['v', 'The violation'],
  f: ['f', "Follow this step's node, or stop following"],
  '/': ['/', 'Search'],
  n: ['n', 'The next match'],
  p: ['p', 'The previous match'],
  End: ['Page Up, Page Down, Home, End', 'Further up or down'],
} as const;

function tooltip(key: keyof typeof KEYS): string {
  const [name, meaning] = KEYS[key];
  return `${meaning} (${name})`;
}

function button(key: keyof typeof KEYS, label: string): Markup {
  return html`<button type="button" value="${key}" title="${tooltip(key)}">${label}</button>`;
}

/** The value of each node's option is its place in `nodes`, since its name may be any text. */
export function filterBar(nodes: readonly string[]): Markup {
  return html`<div class="filters">
<select aria-label="Follow a node" title="${tooltip('f')}"><option value="-1">All nodes</option>
${nodes.map((node, at) => html`<option value="${at}">Follow ${node}</option>`)}</select>
<input type="search" aria-label="Search" placeholder="Search" title="${tooltip('/')}">
<span class="matches" hidden><output></output>${button('p', '‹')}${button('n', '›')}</span>
<label>Step <input type="number" min="0"></label>
</div>`;
}

export const CONTROLS = html`<div class="controls">
${button('ArrowUp', '↑ Back')}${button('ArrowDown', '↓ Next')}${button('s', 'Sender')}${button('v', 'Violation')}
</div>`;

export const KEY_HELP = html`<details class="keys"><summary>Keys</summary><table>
${Object.values(KEYS).map(([name, meaning]) => html`<tr><th><kbd>${name}</kbd></th><td>${meaning}</td></tr>`)}
</table></details>`;
