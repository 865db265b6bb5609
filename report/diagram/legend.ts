import type { Content } from '../page/html/markup.ts';
import { hasNote, type Row, type Scene } from './scene.ts';
import { circle, cross, diamond, moved, path, rect, text, tip } from './shapes.ts';
import { widthPx } from './text.ts';

const SAMPLE_PX = 30;
const LEGEND_LINE_PX = 20;

/** A sample, drawn from x 0 to 26 around y 0, and what it means. */
export type LegendEntry = readonly [sample: Content, meaning: string];

/** Explains only what the scenes use. */
export function diagramLegend(scenes: readonly Scene[]): LegendEntry[] {
  const anyRow = (test: (row: Row) => unknown): boolean => scenes.some(({ rows }) => rows.some(test));
  const anyFault = (kind: string): boolean => scenes.some(({ spells }) => spells.some((span) => span.kind === kind));
  const arrow = (style: string): Content => [path('M0 0H22', `wire ${style}`), tip(26, 0, 1, style)];
  const entries: (LegendEntry | false)[] = [
    [[path('M2 -8V-2q0 5 5 5H22', 'wire'), tip(26, 3, 1, '')], 'message under way, then handled'],
    anyRow(({ kind, origin }) => kind === 'message' && origin?.remark && !origin.isDuplicate) && [
      arrow('odd'),
      'late, overtaken or split',
    ],
    anyRow(({ origin }) => origin?.isDuplicate) && [arrow('odd again'), 'duplicate'],
    anyRow(({ kind }) => kind === 'lost') && [[path('M0 0H20', 'wire lost'), cross(21, 0)], 'lost'],
    anyRow((row) => hasNote(row, 'idle')) && [circle(20, 0, 3.5, 'dot idle'), 'no effect'],
    anyRow((row) => row.kind === 'message' && hasNote(row, 'fact')) && [diamond(19, 0), 'recorded in the history'],
    anyFault('down') && [path('M20 -8V8', 'down'), 'down'],
    anyFault('paused') && [rect(17, -7, 6, 14, 'paused'), 'paused'],
    anyFault('partition') && [path('M4 -8V8M22 -8V8M4 0H22', 'partition'), 'partition'],
  ];
  return entries.filter((entry) => entry !== false);
}

export function drawLegend(entries: readonly LegendEntry[], roomPx: number): { drawing: Content; height: number } {
  let x = 0;
  let y = LEGEND_LINE_PX / 2;
  const drawing = entries.map(([sample, meaning]) => {
    const width = SAMPLE_PX + widthPx(meaning) + 16;
    if (x > 0 && x + width > roomPx) [x, y] = [0, y + LEGEND_LINE_PX];
    x += width;
    return moved(x - width, y, [sample, text(SAMPLE_PX + 2, 0, meaning, 'quiet')]);
  });
  return { drawing, height: y + LEGEND_LINE_PX / 2 };
}
