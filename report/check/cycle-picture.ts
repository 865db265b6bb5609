/** Draws a cycle: its transactions one below the other, an arrow with its reason to each next one, and one back to the top. */
import type { CycleMember } from '../../history/verdict.ts';
import { html, type Markup, visibleText } from '../page/html/markup.ts';
import { MONOSPACE } from '../page/html/theme.ts';
import { MOST_MEMBERS } from './cycle-text.ts';

const LEFT = 34;
const TOP = 4;
const BOX_HEIGHT = 28;
const ROW_HEIGHT = 62;
const ARROW_X = LEFT + 20;
const CHARACTER_WIDTH = 7.9;

export const CYCLE_CSS = `
.cycles{flex:none;display:flex;flex-wrap:wrap;gap:0 32px;max-height:42vh;overflow:auto}
.cycles figure{margin:6px 0 0}
.cycles figcaption{font-weight:600}
.cycles text{font:13px ${MONOSPACE};fill:var(--ink);white-space:pre}
.cycles rect{fill:var(--panel);stroke:var(--rule)}
.cycles .term{font-weight:700}
.cycles .place{fill:var(--faint)}
.cycles g{color:var(--accent)}
.cycles .rw{color:var(--bad)}
.cycles .realtime{color:var(--warn)}
.cycles g .term,.cycles polygon{fill:currentColor}
.cycles path{fill:none;stroke:currentColor;stroke-width:2}
.cycles .realtime path{stroke-dasharray:5 3}
`;

export function cyclePicture(
  property: string,
  cycle: readonly CycleMember[],
  placeOf?: (member: CycleMember) => string,
): Markup {
  const shown = cycle.slice(0, MOST_MEMBERS);
  const hidden = cycle.length - shown.length;
  let width = 0;
  const rows = shown.map((member, at) => {
    const { name, steps, edge } = member;
    const isLast = at === shown.length - 1;
    const reason = member.reason + (isLast && hidden > 0 ? `; ${hidden} more transactions lead back to T1` : '');
    const place = `process ${member.process}${placeOf ? `, ${placeOf(member)}` : ''}`;
    const boxWidth = widthOf(`${name}  ${steps}  ${place}`) + 20;
    width = Math.max(width, LEFT + boxWidth, ARROW_X + 14 + widthOf(`${edge}  ${reason}`));
    const top = TOP + at * ROW_HEIGHT;
    const bottom = top + BOX_HEIGHT;
    return html`<rect x="${LEFT}" y="${top}" width="${boxWidth}" height="${BOX_HEIGHT}" rx="5"/>
<text x="${LEFT + 10}" y="${top + 18}"><tspan class="term">${name}</tspan>  ${steps}  <tspan class="place">${place}</tspan></text>
<g class="${edge}">${isLast ? arrowBack(bottom) : arrowDown(bottom)}
<text x="${ARROW_X + 14}" y="${bottom + 21}"><tspan class="term">${edge}</tspan>  ${reason}</text></g>`;
  });
  return html`<figure><figcaption>${property}</figcaption>
<svg width="${width + 4}" height="${TOP + shown.length * ROW_HEIGHT}">${rows}</svg></figure>`;
}

function arrowDown(from: number): Markup {
  const tip = from + ROW_HEIGHT - BOX_HEIGHT;
  return html`<path d="M${ARROW_X} ${from}V${tip - 8}"/><polygon points="${ARROW_X - 5},${tip - 9} ${ARROW_X + 5},${tip - 9} ${ARROW_X},${tip}"/>`;
}

function arrowBack(from: number): Markup {
  const y = TOP + BOX_HEIGHT / 2;
  return html`<path d="M${ARROW_X} ${from}v9q0 8 -8 8H14q-8 0 -8 -8V${y + 8}q0 -8 8 -8H${LEFT - 8}"/><polygon points="${LEFT - 9},${y - 5} ${LEFT - 9},${y + 5} ${LEFT},${y}"/>`;
}

function widthOf(text: string): number {
  const visible = visibleText(text);
  const wide = visible.match(/[\u2e80-\ud7a3]/g)?.length ?? 0;
  return Math.ceil((visible.length + wide) * CHARACTER_WIDTH);
}
