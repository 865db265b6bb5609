import type { Bar, Timeline } from '../../timeline/bars.ts';
import { drawTimeline, TIMELINE_LEGEND } from '../../timeline/draw.ts';
import { html, type Markup } from '../html/markup.ts';
import { clicked, fillLegend, movedBy, part, section, type View } from './dom.ts';

/** The operations as bars, and under them as a table in the order found. One is always chosen in both. */
export class TimelineView implements View {
  readonly title = 'Operations';
  readonly element: HTMLElement;
  /** The bar of each line of the table. */
  private readonly listed: readonly number[];
  private chosen: number;

  constructor({ bars, focus, summary }: Timeline) {
    this.listed = bars.map((_, at) => at).sort((a, b) => byOrder(bars[a]!, bars[b]!));
    this.chosen = focus;
    this.element = section(
      'timeline',
      html`<p>${summary.join(' ')}</p>
<div class="bars" tabindex="0" role="group" aria-label="Operations. The up and down arrows choose one.">${drawTimeline(bars)}</div>
<div class="legend"></div>
<div class="list"><table>
<thead><tr><th class="number">Order</th><th>Process</th><th>Operation</th><th>When</th><th>Remarks</th></tr></thead>
<tbody>${this.listed.map((at) => tableRow(bars[at]!, at))}</tbody>
</table></div>`,
    );
    this.element.addEventListener('click', (event) => this.choose(clicked(event, 'bar'), 'nearest'));
  }

  fit(): void {
    fillLegend(part(this.element, '.legend'), TIMELINE_LEGEND);
    this.choose(this.chosen, 'center');
    // What led up to an operation says more than what followed it.
    const scroller = part(this.element, '.bars');
    const { left, right } = part(scroller, '.picked').getBoundingClientRect();
    scroller.scrollLeft += Math.min(left - 40, right - 0.85 * scroller.clientWidth);
  }

  press(key: string): boolean {
    const line = movedBy(key, this.listed.indexOf(this.chosen), this.listed.length);
    this.choose(this.listed[line ?? -1], 'nearest');
    return line !== undefined;
  }

  private choose(at: number | undefined, where: ScrollLogicalPosition): void {
    if (at === undefined) return;
    this.chosen = at;
    for (const element of this.element.querySelectorAll('.picked')) element.classList.remove('picked');
    for (const element of this.element.querySelectorAll(`[data-bar="${at}"]`)) {
      element.classList.add('picked');
      element.scrollIntoView({ block: where, inline: 'nearest' });
    }
  }
}

/** The order found, then the operation that does not fit, then those concurrent with it, then the rest. */
function byOrder(a: Bar, b: Bar): number {
  const groupOf = ({ rank, isCulprit, isConcurrent }: Bar): number => (rank ? 0 : isCulprit ? 1 : isConcurrent ? 2 : 3);
  return groupOf(a) - groupOf(b) || (a.rank ?? 0) - (b.rank ?? 0);
}

function tableRow({ rank, isCulprit, process, text, place, step, remark }: Bar, at: number): Markup {
  return html`<tr data-bar="${at}" class="${isCulprit && 'violation'}">
<td class="number">${isCulprit ? '✕' : rank}</td><td>${process}</td><td><code>${text}</code></td>
<td>${place}${step !== undefined && html`, from <a href="#step-${step}">step ${step}</a>`}</td><td>${remark}</td></tr>`;
}
