/**
 * Steps run from top to bottom, and each has a row to itself, which holds its one label and its notes. So no two texts
 * can overlap. A message runs down beside its sender's lane while it is under way, and crosses in the row where it ends.
 */
import { type Frame, frameOf, laneX } from './frame.ts';
import type { Note, Row, Scene } from './scene.ts';
import { LINE_PX, widestPx, wrap } from './text.ts';
import { threadsOf } from './threads.ts';

const MOST_LABEL_LINES = 3;
const MOST_NOTE_LINES = 3;
const MOST_VIOLATION_LINES = 8;
export const LABEL_PADDING_PX = 4;

export interface Label {
  readonly lines: readonly string[];
  readonly left: number;
  readonly width: number;
}

export interface Box {
  top: number;
  height: number;
  readonly label: Label;
  /** One for each line. */
  readonly notes: readonly Note[];
  /** Where its message runs while it is under way. */
  readonly threadX: number | undefined;
}

export interface Layout {
  readonly scene: Scene;
  readonly frame: Frame;
  readonly boxes: readonly Box[];
}

/** Each box gets the height that it needs. The sheet then stacks them. */
export function layOut(scene: Scene, roomPx: number): Layout {
  const frame = frameOf(scene, roomPx);
  const threads = threadsOf(scene.rows, frame);
  const boxes = scene.rows.map((row, at) => {
    const label = labelOf(row, frame, threads[at]);
    const notes = row.notes.flatMap((note) => linesOf(note, frame));
    const height = Math.max(label.lines.length * LINE_PX + (row.origin ? 16 : 12), notes.length * LINE_PX + 6);
    return { top: 0, height, label, notes, threadX: threads[at] };
  });
  return { scene, frame, boxes };
}

/** The height at which a row's step happens. A message's label stands above it, and any other label around it. */
export function eventY({ scene, boxes }: Layout, at: number): number {
  const { top, height, label } = boxes[at]!;
  return top + Math.floor(height / 2) + (scene.rows[at]!.origin ? (label.lines.length * LINE_PX) / 2 : 0);
}

function linesOf({ text, tone }: Note, { width, notesLeft }: Frame): Note[] {
  const most = tone === 'violation' || tone === 'difference' ? MOST_VIOLATION_LINES : MOST_NOTE_LINES;
  return wrap(text, width - notesLeft - 6, most).map((line) => ({ text: line, tone }));
}

function labelOf(row: Row, frame: Frame, threadX: number | undefined): Label {
  const { lanesLeft, lanesRight } = frame;
  const text = row.origin?.remark ? `${row.label} · ${row.origin.remark}` : row.label;
  const lines = wrap(text, lanesRight - lanesLeft - 2 * LABEL_PADDING_PX, MOST_LABEL_LINES);
  const width = widestPx(lines) + 2 * LABEL_PADDING_PX;
  const x = row.lanes[0] === undefined ? (lanesLeft + lanesRight) / 2 : laneX(frame, row.lanes[0]);
  const wanted = threadX === undefined ? x - width / 2 : alongArrow(threadX, x, width);
  return { lines, width, left: Math.round(Math.max(lanesLeft, Math.min(wanted, lanesRight - width))) };
}

/** A label sits by its arrow's head. One that is longer than the arrow starts at the tail, so as not to hide that. */
function alongArrow(tailX: number, headX: number, width: number): number {
  return tailX < headX ? Math.max(headX - 8 - width, tailX + 3) : Math.min(headX + 8, tailX - 3 - width);
}
