import type { Row, Scene } from './scene.ts';
import { COLUMN_PX, wrap } from './text.ts';

/** Mermaid refuses a longer text unless it is configured otherwise. */
const MOST_CHARACTERS = 50_000;
const LINE_PX = 48 * COLUMN_PX;
const MOST_LINES = 8;

export const MERMAID_OPENING = 'sequenceDiagram\n  %% Drawn by Squall';

// Escapes every character not known to be harmless.
// "ﬂ" and "ß" are letters, but Mermaid uses them to mark its own escapes.
const SPECIAL = /[^\p{L}\p{N} (),.:=_[\]{}'"+|/?!→✕·…-]|[ﬂß]|:(?! )|(?<=wrap):/giu;

/** The diagram as a Mermaid sequence diagram. Mermaid cannot show a message in flight, so each is drawn where it ends. */
export function diagramMermaid(scene: Scene): string {
  const { title, lanes, rows, focus, excerpt } = scene;
  const everyone = `n0,n${lanes.length - 1}`;
  const opening = [
    ...lanes.map(({ id }, lane) => `participant n${lane} as ${escaped(id, 1)}`),
    `Note over ${everyone}: ${escaped(excerpt ? `${title}. ${excerpt}` : title)}`,
  ];
  const blocks = rows.map((row) => indented(statementsOf(row, scene, everyone)));
  const cutShort = indented([`Note over ${everyone}: More steps are left out, to fit the size that Mermaid allows.`]);
  const start = `${MERMAID_OPENING}\n${indented(opening)}`;
  let excess = [start, cutShort, ...blocks].reduce((sum, block) => sum + block.length, -MOST_CHARACTERS);
  if (excess <= 0) return start + blocks.join('');
  let [first, last] = [0, blocks.length - 1];
  while (excess > 0 && first < last) excess -= blocks[focus - first > last - focus ? first++ : last--]!.length;
  return start + cutShort + blocks.slice(first, last + 1).join('');
}

function statementsOf(row: Row, { rows }: Scene, everyone: string): string[] {
  const { kind, step, isStep, lanes, origin, label, notes } = row;
  const over = `Note over ${lanes.length === 0 ? everyone : `n${lanes[0]}`}`;
  const numbered = isStep ? `${step}. ${label}` : label;
  const remarks = notes
    .filter(({ tone }) => !['change', 'file', 'send', 'idle'].includes(tone))
    .map(({ text, more }) => (more ? `${text}: ${more}` : text));
  if (!origin) return [numbered, ...remarks].map((words) => `${over}: ${escaped(words)}`);
  if (kind === 'lost') return lanes.map((lane) => `n${origin.lane}--xn${lane}: ${escaped(`${label}, ${remarks[0]}`)}`);
  const sent = rows[origin.row] ? `, sent at step ${rows[origin.row]!.step}` : '';
  const words = [numbered, ...(origin.remark ? [origin.remark + sent] : [])].map((line) => escaped(line));
  return [
    `n${origin.lane}${origin.isDuplicate ? '-->>' : '->>'}n${lanes[0]}: ${words.join('<br/>')}`,
    ...remarks.map((remark) => `${over}: ${escaped(remark)}`),
  ];
}

function indented(statements: readonly string[]): string {
  return statements.map((statement) => `  ${statement}\n`).join('');
}

/** Mermaid reads `#59;` as the character 59. */
function escaped(text: string, mostLines = MOST_LINES): string {
  const lines = wrap(text.trim() || '""', LINE_PX, mostLines);
  return lines.map((line) => line.replace(SPECIAL, (character) => `#${character.codePointAt(0)};`)).join('<br/>');
}
