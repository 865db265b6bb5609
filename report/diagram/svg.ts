import type { Violation } from '../../history/verdict.ts';
import { type Content, html, Markup } from '../page/html/markup.ts';
import { DARK, LIGHT } from '../page/html/theme.ts';
import { drawSheet, drawSheetHeading } from './draw-sheet.ts';
import { diagramLegend, drawLegend } from './legend.ts';
import type { Scene } from './scene.ts';
import { moved, rect, text } from './shapes.ts';
import { sheetOf } from './sheet.ts';
import { DRAWING_CSS } from './style.ts';
import { LINE_PX, wrap } from './text.ts';
import { violationLabel } from './violations.ts';

/** With its margins, one diagram is about as wide as the text of a README or an issue on GitHub. */
const ONE_DIAGRAM_PX = 860;
const EACH_OF_TWO_PX = 743;
const MARGIN_PX = 12;
const MOST_CAPTION_LINES = 6;

export const SVG_OPENING = '<svg xmlns="http://www.w3.org/2000/svg" class="squall"';

/** The diagram as a file of its own. It brings its own background, so it is legible on any page. */
export function diagramSvg(scenes: readonly Scene[], violations: readonly Violation[], remark?: string): string {
  const sheet = sheetOf(scenes, scenes.length > 1 ? EACH_OF_TWO_PX : ONE_DIAGRAM_PX);
  const { title, excerpt } = scenes[0]!;
  const broken = violations.map(
    ({ property }, at) => `${violationLabel(property)}: ${scenes[0]!.violations[at]!.message}`,
  );
  const caption = (words: string | undefined, style: string) =>
    (words === undefined ? [] : wrap(words, sheet.width, MOST_CAPTION_LINES)).map((line) => ({
      drawing: text(0, LINE_PX / 2, line, style),
      height: LINE_PX + 2,
    }));
  const space = { drawing: undefined, height: 6 };
  const blocks: { drawing: Content; height: number }[] = [
    ...caption(title, 'strong'),
    ...broken.flatMap((words) => caption(words, 'involved')),
    ...caption(remark, 'difference'),
    ...caption(excerpt, 'quiet'),
    space,
    drawSheetHeading(sheet),
    { drawing: drawSheet(sheet, { top: 0, bottom: sheet.height }), height: sheet.height },
    space,
    drawLegend(diagramLegend(scenes), sheet.width),
  ];
  let y = MARGIN_PX;
  const drawings = blocks.map(({ drawing, height }) => {
    y += height;
    return drawing !== undefined && html`${moved(MARGIN_PX, y - height, drawing)}\n`;
  });
  const [width, height] = [sheet.width + 2 * MARGIN_PX, y + MARGIN_PX];
  const css = `${inTheme(LIGHT)}@media (prefers-color-scheme:dark){${inTheme(DARK)}}`;
  return html`${new Markup(SVG_OPENING)} width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img">
<title>${title}</title>
<desc>A space-time diagram. ${broken.join(' ')}</desc>
<style>${new Markup(css)}</style>
${rect(0, 0, width, height, 'paper', 6)}
${drawings}</svg>
`.source;
}

/** Many programs that show or convert SVG know nothing of CSS variables. */
function inTheme(theme: string): string {
  const colours = new Map(theme.split(';').map((declaration) => declaration.split(':') as [string, string]));
  return DRAWING_CSS.replace(/var\((.+?)\)/g, (_, name: string) => colours.get(name)!);
}
