/**
 * Draws a cycle: its transactions one below the other, an arrow with its reason to each next one, and one back to the
 * top. It is a list and not a drawing, so that its lines wrap on a narrow screen.
 */
import type { CycleMember } from '../../history/verdict.ts';
import { html, type Markup } from '../page/html/markup.ts';
import { MONOSPACE } from '../page/html/theme.ts';
import { fragmentOf } from '../page/place.ts';
import { MOST_MEMBERS } from './cycle-text.ts';

export const CYCLE_CSS = `
.cycles{flex:none;display:flex;flex-wrap:wrap;gap:0 32px}
.cycles figure{margin:6px 0}
.cycles figcaption{font-weight:600}
.cycles ol{position:relative;margin:4px 0 0;padding:0 0 0 30px;list-style:none;font:13px ${MONOSPACE};overflow-wrap:anywhere}
.cycles .member{width:fit-content;margin:0;padding:5px 10px;border:1px solid var(--rule);border-radius:5px;background:var(--panel)}
.cycles .member a{font-weight:700}
.cycles li{color:var(--accent)}
.cycles .rw{color:var(--bad)}
.cycles .realtime{color:var(--warn);--stroke:dashed}
.cycles .member,.cycles .reason{color:var(--ink)}
.cycles .edge{position:relative;margin:0;padding:8px 0 8px 34px}
.cycles .edge::before,.cycles .edge::after,.cycles li:last-child::before{content:"";position:absolute;border:0 var(--stroke,solid)}
.cycles .edge::before{top:0;bottom:8px;left:19px;border-left-width:2px}
.cycles .edge::after{bottom:0;left:15px;border:5px solid transparent;border-top:9px solid;border-bottom:0}
.cycles li:last-child::before{top:13px;bottom:8px;left:4px;width:16px;border-width:2px 0 2px 2px;border-radius:8px 0 0 8px}
.cycles li:last-child .edge::before{left:-8px;width:27px;border-width:0 2px 2px 0;border-radius:0 0 8px}
.cycles li:last-child .edge::after{content:none}
.cycles li:last-child::after{content:"";position:absolute;top:9px;left:21px;border:5px solid transparent;border-left:9px solid;border-right:0}
`;

/** Each transaction's name is a link to it in the timeline. `placeOf` says whose it is, and where it is found. */
export function cyclePicture(
  property: string,
  cycle: readonly CycleMember[],
  placeOf: (member: CycleMember) => string,
): Markup {
  const shown = cycle.slice(0, MOST_MEMBERS);
  const hidden = cycle.length - shown.length;
  const items = shown.map((member, at) => {
    const { name, steps, edge, reason, operations } = member;
    const rest = at === shown.length - 1 && hidden > 0 && `; ${hidden} more transactions lead back to T1`;
    return html`<li class="${edge}">
<p class="member"><a href="${fragmentOf({ operation: operations[0] })}">${name}</a> ${steps} <span class="faint">${placeOf(member)}</span></p>
<p class="edge"><b>${edge}</b> <span class="reason">${reason}${rest}</span></p></li>`;
  });
  return html`<figure><figcaption>${property}</figcaption><ol>${items}</ol></figure>`;
}
