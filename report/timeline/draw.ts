import type { LegendEntry } from '../diagram/legend.ts';
import { path, rect, text } from '../diagram/shapes.ts';
import { LINE_PX, widthPx } from '../diagram/text.ts';
import { type Content, html, type Markup } from '../page/html/markup.ts';
import { type Bar, isMarked, type Timeline } from './bars.ts';
import { badgePx, inOrder, type PlacedBar, placeBars } from './layout.ts';

const TRACK_PX = 42;
const BAR_PX = 10;

export function timelineLegend({ caller, bars }: Timeline): LegendEntry[] {
  const entries: (LegendEntry | false)[] = [
    [rect(0, -5, 26, BAR_PX, 'bar ok', 2), `${caller}: operation, from call to answer`],
    [rect(0, -5, 26, BAR_PX, 'bar info', 2), 'outcome unknown'],
    [rect(0, -1, 26, 2, 'bar fail'), 'failed'],
    bars.some(isMarked) && [rect(0, -5, 26, BAR_PX, 'bar culprit', 2), 'part of a violation'],
    bars.some(({ rank }) => rank) && [badge(16, 0, 1), 'where it takes effect, in the order found'],
  ];
  return entries.filter((entry) => entry !== false);
}

export function drawTimeline(bars: readonly Bar[]): Markup {
  const { placed, width, tracks } = placeBars(bars);
  const height = tracks * TRACK_PX + 10;
  const culprit = placed.find(({ bar }) => bar.isCulprit);
  const points = inOrder(placed).map((one) => `${one.pointX} ${barY(one)}`);
  return html`<svg width="${width}" height="${height}" aria-hidden="true">${[
    culprit && rect(culprit.left, 0, culprit.right - culprit.left, height, 'wash-violation'),
    points.length > 1 && path(`M${points.join('L')}`, 'order'),
    placed.map((one, at) => html`<g data-bar="${at}">${drawBar(one)}</g>`),
  ]}</svg>`;
}

function barY({ track }: PlacedBar): number {
  return track * TRACK_PX + 32;
}

function drawBar(one: PlacedBar): Content {
  const { bar, label, left, right, pointX } = one;
  const y = barY(one);
  const thickness = bar.outcome === 'fail' ? 2 : BAR_PX;
  return [
    rect(left - 3, y - 28, right - left + 6, TRACK_PX - 2, 'halo', 4),
    rect(left, y - 24, widthPx(label), LINE_PX, isMarked(bar) ? 'wash-violation' : 'paper'),
    text(left, y - 17, label, isMarked(bar) ? 'violation' : bar.outcome === 'fail' ? 'quiet' : ''),
    rect(left, y - thickness / 2, right - left, thickness, `bar ${isMarked(bar) ? 'culprit' : bar.outcome}`, 2),
    pointX !== undefined && [
      pointX > right && path(`M${right} ${y}H${pointX}`, 'wire lost'),
      badge(pointX, y, bar.rank!),
    ],
  ];
}

function badge(x: number, y: number, rank: number): Content {
  return [rect(x - badgePx(rank) / 2, y - 8, badgePx(rank), 16, 'badge', 8), text(x, y, String(rank), 'middle rank')];
}
