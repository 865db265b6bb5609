import { type Bar, type Caller, isMarked, type Timeline } from '../../timeline/bars.ts';
import { drawTimeline, timelineLegend } from '../../timeline/draw.ts';
import { html, type Markup } from '../html/markup.ts';
import { fragmentOf, type Place } from '../place.ts';
import { clicked, fillLegend, movedBy, part, section, type View } from './dom.ts';

const MARGIN_PX = 24;

/** The operations as bars, and under them as a table in the order found. One is always chosen in both. */
export class TimelineView implements View {
  readonly name = 'operations';
  readonly title = 'Operations';
  readonly element: HTMLElement;
  /** The bar of each line of the table. */
  private readonly listed: readonly number[];
  private readonly timeline: Timeline;
  private chosen: number;

  constructor(timeline: Timeline) {
    const { caller, bars, focus, summary } = timeline;
    this.timeline = timeline;
    this.listed = bars.map((_, at) => at).sort((a, b) => byOrder(bars[a]!, bars[b]!));
    this.chosen = focus;
    this.element = section(
      'timeline',
      html`<p>${summary.join(' ')}</p>
<div class="bars" tabindex="0" role="group" aria-label="Operations. The up and down arrows choose one.">${drawTimeline(bars)}</div>
<div class="legend"></div>
<div class="list"><table>
<thead><tr><th class="number">Order</th><th class="caller">${caller}</th><th>Operation</th><th>When</th><th>Remarks</th></tr></thead>
<tbody>${this.listed.map((at) => tableRow(bars[at]!, at, caller))}</tbody>
</table></div>`,
    );
    this.element.addEventListener('click', (event) => this.choose(clicked(event, 'bar')));
  }

  fit(): void {
    fillLegend(part(this.element, '.legend'), timelineLegend(this.timeline));
    this.choose(this.chosen);
  }

  press(key: string): boolean {
    if (key === 'v') this.choose(this.timeline.focus);
    const line = movedBy(key, this.listed.indexOf(this.chosen), this.listed.length);
    this.choose(this.listed[line ?? -1]);
    return key === 'v' || line !== undefined;
  }

  place(): Place {
    return { operation: this.timeline.bars[this.chosen]!.invoke };
  }

  go({ operation }: Place): void {
    const at = this.timeline.bars.findIndex(({ invoke }) => invoke === operation);
    this.choose(at < 0 ? this.timeline.focus : at);
  }

  private choose(at: number | undefined): void {
    if (at === undefined) return;
    this.chosen = at;
    for (const element of this.element.querySelectorAll('.picked')) element.classList.remove('picked');
    for (const element of this.element.querySelectorAll(`[data-bar="${at}"]`)) {
      element.classList.add('picked');
      reveal(element, element.closest('.bars, .list')!);
    }
  }
}

/** Scrolls only the element's own box, and never the page. What led up to an operation says more than what followed it. */
function reveal(element: Element, scroller: Element): void {
  const [inner, outer] = [element.getBoundingClientRect(), scroller.getBoundingClientRect()];
  const top = outer.top + (scroller.querySelector('thead')?.clientHeight ?? 0);
  if (inner.top < top || inner.bottom > outer.bottom)
    scroller.scrollTop += inner.top - (top + outer.bottom - inner.height) / 2;
  if (inner.left < outer.left || inner.right > outer.right) {
    scroller.scrollLeft += Math.min(inner.left - outer.left - MARGIN_PX, inner.right - outer.left - 0.85 * outer.width);
  }
}

/** The order found, then the operations of a violation, then those concurrent with it, then the rest. */
function byOrder(a: Bar, b: Bar): number {
  const groupOf = (bar: Bar): number => (bar.rank ? 0 : isMarked(bar) ? 1 : bar.isConcurrent ? 2 : 3);
  const byName = (a.name ?? '').localeCompare(b.name ?? '', 'en', { numeric: true });
  return groupOf(a) - groupOf(b) || (a.rank ?? 0) - (b.rank ?? 0) || byName;
}

function tableRow(bar: Bar, at: number, caller: Caller): Markup {
  const { rank, name, process, text, place, step, remark } = bar;
  return html`<tr data-bar="${at}" class="${isMarked(bar) && 'violation'}">
<td class="number">${name ?? rank ?? (isMarked(bar) && '✕')}</td><td data-name="${caller}">${process}</td><td><code>${text}</code></td>
<td>${place}${step !== undefined && html`, from <a href="${fragmentOf({ step })}">step ${step}</a>`}</td><td>${remark}</td></tr>`;
}
