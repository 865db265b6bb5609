/**
 * Steps run from top to bottom, and each has a row to itself, which holds its one label and its notes. So no two texts
 * can overlap. A message runs down beside its sender's lane while it is under way, and crosses in the row where it ends.
 */
import { type Frame, frameOf } from './frame.ts';
import { type Label, labelOf } from './labels.ts';
import type { Note, Scene } from './scene.ts';
import { LINE_PX, wrap } from './text.ts';
import { threadsOf } from './threads.ts';

const MOST_CHANGE_LINES = 2;
const MOST_NOTE_LINES = 4;

export interface Box {
  top: number;
  height: number;
  /** A folded row is not drawn, and takes almost no room. */
  isFolded: boolean;
  isStriped: boolean;
  /** The height that the row needs. */
  readonly leastHeight: number;
  readonly label: Label;
  /** The row's notes, broken so that each is one line. */
  readonly notes: readonly Note[];
  /** Where its message runs while it is under way. */
  readonly threadX: number | undefined;
}

/** The part of a diagram's height that is drawn. */
export interface Viewport {
  readonly top: number;
  readonly bottom: number;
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
    const labelPx = label.lines.length * LINE_PX;
    const eventPx = Math.max(labelPx, 2 * label.rise - 4) + 12;
    const height = Math.max(eventPx + belowPx(notes, frame), notes.length * LINE_PX + 6);
    return {
      top: 0,
      height,
      isFolded: false,
      isStriped: false,
      leastHeight: height,
      label,
      notes,
      threadX: threads[at],
    };
  });
  return { scene, frame, boxes };
}

/** The y of a row's event. If its label is above it, the two are centred in the row together. */
export function eventY(layout: Layout, at: number): number {
  const { top, label, isFolded } = layout.boxes[at]!;
  return isFolded ? top : middleY(layout, at) + Math.max(label.rise - 4, 0);
}

/** The middle of a row, not counting any notes under its event. */
export function middleY({ boxes, frame }: Layout, at: number): number {
  const { top, height, notes } = boxes[at]!;
  return top + Math.floor((height - belowPx(notes, frame)) / 2);
}

/** The middle of a row's notes. */
export function notesY(layout: Layout, at: number): number {
  const { top, height, notes } = layout.boxes[at]!;
  return layout.frame.hasNotesBelow ? top + height - belowPx(notes, layout.frame) / 2 : middleY(layout, at);
}

function belowPx(notes: readonly Note[], { hasNotesBelow }: Frame): number {
  return hasNotesBelow && notes.length > 0 ? notes.length * LINE_PX + 6 : 0;
}

function linesOf({ text, tone }: Note, { width, notesLeft, hasNotesBelow }: Frame): Note[] {
  // Notes under an event cover the lanes, so those that only repeat its mark and its arrows are left to the details.
  if (hasNotesBelow && (tone === 'send' || tone === 'idle')) return [];
  const most = tone === 'change' ? MOST_CHANGE_LINES : MOST_NOTE_LINES;
  return wrap(text, width - notesLeft - 6, most).map((line) => ({ text: line, tone }));
}
